using BenchmarkDotNet.Attributes;

namespace MixedModels.Benchmarks;

/// <summary>The time and the memory allocated by a warm fit.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class FitBenchmarks
{
    private Table table = null!;

    public static IEnumerable<Workload> Workloads => Workload.All;

    [ParamsSource(nameof(Workloads))]
    public Workload Workload { get; set; } = null!;

    [GlobalSetup]
    public void Read() => table = Workload.Read(1);

    [Benchmark]
    public Fit Fit() => Workload.Fit(table);
}
