using BenchmarkDotNet.Attributes;
using static MixedModels.Benchmarks.KernelCase;

namespace MixedModels.Benchmarks;

/// <summary>The dense kernels beside OpenBLAS, both on one thread, at the sizes that fits use.</summary>
[Throughput]
public class KernelBenchmarks
{
    public static IEnumerable<KernelCase> Cases =>
    [
        Product(10, 10, 400), Product(59, 59, 59), Product(200, 200, 200),
        ColumnGram(1000, 21), ColumnGram(2000, 250), RowGram(55, 500),
        Cholesky(10), Cholesky(55), Cholesky(210), Cholesky(1200),
        Inverse(10), Inverse(210), Inverse(1200),
        Solve(20, 400), UpdateQr(20, 256), UpdateQr(250, 256),
    ];

    [ParamsSource(nameof(Cases))]
    public KernelCase Case { get; set; } = null!;

    [Benchmark(Baseline = true)]
    public void Kernels() => Case.Ours();

    [Benchmark]
    public void OpenBlas() => Case.Theirs();
}
