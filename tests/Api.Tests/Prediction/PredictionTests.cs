using System.Text.Json;

namespace Api.Tests;

/// <summary>The expected numbers are those of R's lme4 and nlme.</summary>
public class PredictionTests
{
    private const string Slopes = "Reaction ~ Days + (Days | Subject)";
    private const string Serial = "distance ~ sex * age + ar1(age | subject)";

    private static readonly Fit Sleep = MixedModel.Formula(Slopes).Fit(Table.ReadCsv(Data.Sleepstudy));

    [Fact]
    public void RandomEffectsAreLme4s()
    {
        var slope = Sleep.RandomEffects().Single(effect => effect is { Level: "308", Term: "Days" });
        Assert.Equal(9.1989, slope.Estimate, 1e-3);
        Assert.Equal(2.3048, slope.ConditionalSd, 1e-3);
        Assert.True(slope.StdError > slope.ConditionalSd);
    }

    [Fact]
    public void ASubjectOfTheFitAndANewOneWithTheSameResponsesArePredictedAlike()
    {
        var reactions = Table.ReadCsv(Data.Sleepstudy).Numbers("Reaction").Take(10);
        var rows = Sleep.Predict(Table.Empty
            .With("Subject", ["308", "unknown", .. Enumerable.Repeat("twin", 11)])
            .With("Days", [12, 12, 12, .. Enumerable.Range(0, 10)])
            .With("Reaction", [double.NaN, double.NaN, double.NaN, .. reactions]));

        Assert.Equal(489.6588, rows[0].Conditional, 5e-3);
        Assert.Equal(377.0125, rows[1].Conditional, 5e-3);
        Assert.Equal(rows[0].Conditional, rows[2].Conditional, 1e-8);
        Assert.Equal([false, true, true], rows.Take(3).Select(row => row.IsNewSubject));
    }

    [Fact]
    public void InfluenceReportsEachFitThatItFinishes()
    {
        var progress = new Counter();
        var subjects = Sleep.Influence(progress);
        Assert.Equal(Enumerable.Range(1, 18), progress.Seen);
        Assert.Equal(Sleep.Distances().Select(each => each.Mahalanobis), subjects.Select(each => each.Mahalanobis));

        // REML makes the whitened residuals' sum of squares equal its degrees of freedom.
        Assert.Equal(178, subjects.Sum(each => each.Mahalanobis), 1e-4);
    }

    [Fact]
    public void TheCommandGivesEachResultInJson()
    {
        var json = Run.Command(
            "fit", Data.GrowthIncomplete, "--formula", Serial, "--format", "json",
            "--residuals", "--influence", "--predict", Data.GrowthIncomplete).Json;

        var residuals = json.GetProperty("residuals").EnumerateArray().ToArray();
        Assert.Equal(108, json.GetProperty("predictions").GetArrayLength());
        Assert.Equal(1, json.GetProperty("predictions")[0].GetProperty("row").GetInt32());
        Assert.Equal(27, json.GetProperty("influence").GetArrayLength());
        Assert.Equal(9, residuals.Count(row => row.GetProperty("normalised").ValueKind == JsonValueKind.Null));
        Assert.Equal(-0.76535, residuals[1].GetProperty("normalised").GetDouble(), 1e-4);
    }

    [Fact]
    public void TheCommandShowsTheMostExtremeEffectsOrSaysThatThereAreNone()
    {
        var run = Run.Command("fit", Data.Sleepstudy, "--formula", Slopes, "--random-effects");
        Assert.Contains("Most extreme random effects", run.Output, StringComparison.Ordinal);
        Run.Command("fit", Data.Growth, "--formula", Serial, "--random-effects").AssertRefused("no random effects");
    }

    private sealed class Counter : IProgress<int>
    {
        public List<int> Seen { get; } = [];

        public void Report(int value) => Seen.Add(value);
    }
}
