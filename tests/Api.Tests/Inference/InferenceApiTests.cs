using MixedModels;

namespace Api.Tests;

public sealed class InferenceApiTests
{
    private static readonly Table Growth = Table.ReadCsv(Data.Growth);

    private static readonly Fit Lines = MixedModel.Formula("distance ~ sex * age + us(age | subject)").Fit(Growth);

    [Fact]
    public void ChoicesAccumulateAndLeaveTheFirstFitAlone()
    {
        var chosen = Lines.WithLevel(0.9).WithDf(DfMethod.KenwardRoger).WithInformation(Information.Expected);

        Assert.Equal(
            (0.9, DfMethod.KenwardRoger, Information.Expected),
            (chosen.ConfidenceLevel, chosen.DfMethod, chosen.Information));
        Assert.Equal((0.95, DfMethod.Satterthwaite), (Lines.ConfidenceLevel, Lines.DfMethod));
        Assert.True(chosen.Coefficients[3].StdError > Lines.Coefficients[3].StdError);
        Assert.Contains("Lower 90%", chosen.Means("sex").ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void OneDifferenceCanBeAskedForInFiveWays()
    {
        var means = Lines.Means("sex", new MeansOptions().At("age", 14));
        var expected = Lines.Contrast("sexMale + 14 * sexMale:age");

        Contrast[] others =
            [Lines.Contrast([0, 1, 0, 14]), means.Pairs()[0], means.Versus("Female")[0], means.Contrasts("Male - Female")[0]];
        Assert.All(others, other => Assert.Equal(expected.PValue, other.PValue, 1e-12));
        Assert.Equal(expected.PValue, means.Slices()[0].PValue, 1e-12);
    }

    [Fact]
    public void AJointTestTakesTextOrWeights()
    {
        var written = Lines.JointTest("sexMale = 1", "sexMale:age");
        var given = Lines.JointTest([[0, 1, 0, 0], [0, 0, 0, 1]], [1, 0]);

        Assert.Equal((2, written.Term, written.FValue), (given.NumDf, given.Term, given.FValue));
    }

    [Fact]
    public void ResultsCanBeReadFromManyThreads()
    {
        var contrasts = Lines.Means("sex * age", new MeansOptions().At("age", 8, 14))
            .Pairs(new() { Adjustment = Adjustment.Tukey });

        var read = Enumerable.Range(0, 8).AsParallel().Select(_ => contrasts.Sum(row => row.PValue + row.Upper));
        Assert.True(double.IsFinite(Assert.Single(read.Distinct())));
    }

    [Fact]
    public void NullArgumentsAreNamed()
    {
        Assert.Throws<ArgumentNullException>("columns", () => Lines.Means(null!));
        Assert.Throws<ArgumentNullException>("options", () => Lines.Contrast("age", null!));
        Assert.Throws<ArgumentNullException>("others", () => Lines.Compare(Lines, null!));
    }
}
