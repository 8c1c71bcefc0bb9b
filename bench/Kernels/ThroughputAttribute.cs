using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using MixedModels.Kernels;

namespace MixedModels.Benchmarks;

/// <summary>Adds a column of GFlop/s, with its share of what one core does on multiply-adds in registers.</summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class ThroughputAttribute() : ColumnConfigBaseAttribute(new Column())
{
    private static readonly Lazy<double> Peak = new(() => Enumerable.Range(0, 50).Max(_ => Measure()));

    private static double Measure() => Microkernels.Widest.Lanes switch
    {
        8 => Measure<Lanes512, Vector512<double>>(),
        4 => Measure<Lanes256, Vector256<double>>(),
        _ => Measure<Lanes128, Vector128<double>>(),
    };

    private static double Measure<T, TVector>()
        where T : struct, ILanes<TVector>
        where TVector : unmanaged
    {
        const int Steps = 1_000_000;
        var start = Stopwatch.GetTimestamp();
        Spin<T, TVector>(Steps);
        return 24.0 * T.Count * Steps / Stopwatch.GetElapsedTime(start).TotalNanoseconds;
    }

    // Twelve independent sums hide the instruction's latency.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static double Spin<T, TVector>(int steps)
        where T : struct, ILanes<TVector>
        where TVector : unmanaged
    {
        TVector x = T.Broadcast(steps), a = x, b = T.Add(a, x), c = T.Add(b, x), d = T.Add(c, x), e = T.Add(d, x);
        TVector f = T.Add(e, x), g = T.Add(f, x), h = T.Add(g, x), i = T.Add(h, x), j = T.Add(i, x), k = T.Add(j, x);
        var l = T.Add(k, x);
        for (var step = 0; step < steps; step++)
        {
            (a, b, c) = (T.MultiplyAdd(x, x, a), T.MultiplyAdd(x, x, b), T.MultiplyAdd(x, x, c));
            (d, e, f) = (T.MultiplyAdd(x, x, d), T.MultiplyAdd(x, x, e), T.MultiplyAdd(x, x, f));
            (g, h, i) = (T.MultiplyAdd(x, x, g), T.MultiplyAdd(x, x, h), T.MultiplyAdd(x, x, i));
            (j, k, l) = (T.MultiplyAdd(x, x, j), T.MultiplyAdd(x, x, k), T.MultiplyAdd(x, x, l));
        }

        (a, d, g, j) = (T.MultiplyAdd(a, b, c), T.MultiplyAdd(d, e, f), T.MultiplyAdd(g, h, i), T.MultiplyAdd(j, k, l));
        return T.Sum(T.Add(T.Add(a, d), T.Add(g, j)));
    }

    private sealed class Column : IColumn
    {
        public string Id => ColumnName;

        public string ColumnName => "GFlop/s";

        public string Legend => $"Speed, and its share of one core's measured peak of {Peak.Value:F1} GFlop/s";

        public bool AlwaysShow => true;

        public ColumnCategory Category => ColumnCategory.Custom;

        public int PriorityInCategory => 0;

        public bool IsNumeric => true;

        public UnitType UnitType => UnitType.Dimensionless;

        public bool IsAvailable(Summary summary) => true;

        public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

        public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) =>
            GetValue(summary, benchmarkCase);

        public string GetValue(Summary summary, BenchmarkCase benchmarkCase)
        {
            var flops = ((KernelCase)benchmarkCase.Parameters[nameof(KernelBenchmarks.Case)]).Flops;
            var rate = flops / summary[benchmarkCase]?.ResultStatistics?.Mean;
            return $"{rate:F1} ({100 * rate / Peak.Value:F0}%)";
        }
    }
}
