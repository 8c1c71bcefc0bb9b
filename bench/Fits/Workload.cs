namespace MixedModels.Benchmarks;

/// <summary>A model, its data, and the call that fits it in the fastest R package that can.</summary>
/// <param name="Lines">The data as CSV, for a multiple of the usual number of subjects.</param>
public sealed record Workload(
    string Name, Func<int, IEnumerable<string>> Lines, string Formula, string Peer, string Call)
{
    public static IReadOnlyList<Workload> All { get; } =
    [
        Trial("small-trial", 200, 4),
        Trial("10-visits", 1_000, 10),
        Trial("20-visits", 500, 20),
        Trial("large-trial", 20_000, 8),
        Lme4("sleepstudy", Sleepstudy, "Reaction ~ Days + (Days | Subject)"),
        Lme4("slopes", size => Simulated.Cohort(20_000 * size, 10, 0), "y ~ age + group * time + (time | subject)"),
        new(
            "serial",
            size => Simulated.Cohort(1_000 * size, 30, 0.5),
            "y ~ age + group * time + (time | subject) + car1(time | subject)",
            "nlme",
            "lme(y ~ age + group * time, data, ~ time | subject, corCAR1(form = ~ time | subject))"),
        Lme4(
            "crossed",
            size => Simulated.Ratings(3_000 * size),
            "y ~ x + (1 | subject) + (1 | item) + (1 | department)"),
    ];

    /// <summary>The workloads with these names, or all of them for no names.</summary>
    public static IEnumerable<Workload> Named(params string[] names) =>
        All.Where(work => names.Length == 0 || names.Contains(work.Name));

    /// <summary>Writes the data to a file that lasts as long as the call.</summary>
    public T WithFile<T>(int size, Func<string, T> use)
    {
        var path = Path.GetTempFileName();
        try
        {
            File.WriteAllLines(path, Lines(size));
            return use(path);
        }
        finally
        {
            File.Delete(path);
        }
    }

    public Table Read(int size) => WithFile(size, Table.ReadCsv);

    /// <summary>What is timed: a REML fit, from the formula and a table in memory to the standard errors.</summary>
    public Fit Fit(Table table)
    {
        var fit = MixedModel.Formula(Formula).Fit(table);
        return fit.Converged && fit.Coefficients.All(coefficient => coefficient.StdError > 0)
            ? fit
            : throw new InvalidOperationException($"The fit of {Name} failed.");
    }

    public override string ToString() => Name;

    private static Workload Trial(string name, int subjects, int visits)
    {
        const string Formula = "y ~ baseline + arm * visit + us(visit | subject)";
        return new(name, size => Simulated.Trial(subjects * size, visits), Formula, "mmrm", $"mmrm({Formula}, data)");
    }

    private static Workload Lme4(string name, Func<int, IEnumerable<string>> lines, string formula) =>
        new(name, lines, formula, "lme4", $"lmer({formula}, data)");

    // Further copies of the study get new subjects: the subject is the last column.
    private static IEnumerable<string> Sleepstudy(int size)
    {
        var lines = File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "data", "sleepstudy.csv"));
        return [lines[0], .. Enumerable.Range(0, size).SelectMany(copy => lines.Skip(1).Select(line => line + copy))];
    }
}
