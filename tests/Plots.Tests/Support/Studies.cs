namespace Plots.Tests;

/// <summary>The data and fits that the tests draw.</summary>
internal static class Studies
{
    /// <summary>Levels that would act in HTML, in a spreadsheet, in a terminal or in the plotting library.</summary>
    public static readonly string[] OddLevels =
    [
        "<script>document.title='x'</script>",
        "=1+1",
        "a_{b}^{c} & 漢字",
        "red\e[31m",
    ];

    public static string GrowthFile { get; } = Path.Combine(AppContext.BaseDirectory, "data", "growth-incomplete.csv");

    public static Table Growth { get; } = Table.Read(GrowthFile);

    public static Fit Slopes { get; } = Fit("distance ~ sex * age + (age | subject)");

    public static Fit Fit(string formula, Table? table = null) => MixedModel.Formula(formula).Fit(table ?? Growth);

    /// <summary>Four rows a subject: at planned visits and actual times, in centres, and crossed with raters.</summary>
    public static Table Trial(int subjects, params string[] arms)
    {
        var random = new Random(7);
        double Noise() => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
        return Table.FromRecords(
            from id in Enumerable.Range(0, subjects)
            let level = 2 * Noise()
            from visit in Enumerable.Range(0, 4)
            let rater = random.Next(8)
            select new
            {
                id = "P" + id,
                arm = arms[id % arms.Length],
                centre = "C" + (id / 6),
                rater = "R" + rater,
                visit = "week " + (4 * visit),
                time = visit + (0.8 * random.NextDouble()),
                day = new DateOnly(2020, 1, 1).AddDays(30 * visit),
                eye = visit % 2 == 0 ? "left" : "right",
                year = visit / 2,
                y = 50 + level + (id / 6 % 3) + (rater % 3) + (visit * (id % arms.Length)) + Noise(),
            });
    }
}
