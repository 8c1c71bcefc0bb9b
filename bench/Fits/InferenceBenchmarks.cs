using BenchmarkDotNet.Attributes;

namespace MixedModels.Benchmarks;

/// <summary>What a trial's report costs beside its plain fit.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class InferenceBenchmarks
{
    private Table table = null!;

    public static IEnumerable<Workload> Workloads => Workload.Named("10-visits", "20-visits");

    [ParamsSource(nameof(Workloads))]
    public Workload Workload { get; set; } = null!;

    [GlobalSetup]
    public void Read() => table = Workload.Read(1);

    [Benchmark(Baseline = true)]
    public Fit PlainFit() => Workload.Fit(table);

    /// <summary>Kenward and Roger's coefficients, a type III table, and means and their differences by visit.</summary>
    [Benchmark]
    public double WithReport()
    {
        var fit = MixedModel.Formula(Workload.Formula).Fit(table).WithDf(DfMethod.KenwardRoger);
        var means = fit.Means("arm | visit");
        return fit.Coefficients.Sum(coefficient => coefficient.PValue)
            + fit.Anova(AnovaType.III).Sum(test => test.PValue)
            + means.Sum(mean => mean.Lower)
            + means.Pairs().Sum(pair => pair.PValue);
    }
}
