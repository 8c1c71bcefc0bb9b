using System.Text.Json;

namespace Api.Tests;

public sealed class InferenceCommandTests
{
    private const string Formula = "distance ~ sex * factor(age) + us(age | subject)";

    [Fact]
    public void TheInteractionIsHotellingsTest()
    {
        var test = Json("--df", "kenward-roger", "--anova", "3").GetProperty("anova")[2];

        Assert.Equal("sex:factor(age)", test.GetProperty("term").GetString());
        Assert.Equal(2.69527, Number(test, "fValue"), 1e-4);
        Assert.Equal(23, Number(test, "denDf"), 1e-3);
    }

    [Fact]
    public void ContrastsOfMeansAndOfCoefficientsShareOneList()
    {
        var json = Json(
            "--means", "sex | age", "--at", "age=8", "--pairs", "--contrast", "sexMale",
            "--null", "-1", "--alternative", "greater");
        var contrasts = json.GetProperty("contrasts");

        Assert.Equal(2, json.GetProperty("means").GetArrayLength());
        Assert.Equal("Male - Female", contrasts[0].GetProperty("contrast").GetString());
        Assert.Equal("8", contrasts[0].GetProperty("at").GetProperty("age").GetString());
        Assert.Equal(Number(contrasts[0], "pValue"), Number(contrasts[1], "pValue"), 1e-12);
        Assert.Equal((Number(contrasts[0], "estimate") + 1) / Number(contrasts[0], "stdError"), Number(contrasts[0], "tValue"));
        Assert.Equal(JsonValueKind.Null, contrasts[0].GetProperty("upper").ValueKind);
    }

    [Fact]
    public void TheTextSaysWhatWasDone()
    {
        var run = Fit("--means", "age", "--control", "8", "--adjust", "dunnett", "--vcov", "cr2", "--slices");

        Assert.All(
            ["CR2 sandwich", "Averaged over sex with equal weights", "14 - 8", "Dunnett's", "Tests of equal means"],
            words => Assert.Contains(words, run.Output, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--pairs", "--means")]
    [InlineData("--means sex --adjust holm", "--pairs")]
    [InlineData("--method ml --df kenward-roger", "REML")]
    [InlineData("--means sex --back-transform", "log(y)")]
    [InlineData("--anova 4", "1, 2, 3")]
    public void OptionsThatCannotBeMetAreRefused(string options, string cure) => Fit(options.Split(' ')).AssertRefused(cure);

    [Fact]
    public void CompareSortsModelsAndTestsEachAgainstTheOneBefore()
    {
        const string Smaller = "distance ~ sex + age + us(age | subject)";
        string[] args = ["compare", Data.Growth, "--formula", "distance ~ sex * age + us(age | subject)", "--formula", Smaller];
        var json = Run.Command([.. args, "--method", "ml", "--format", "json"]).Json;

        Assert.Equal(Smaller, json.GetProperty("models")[0].GetProperty("formula").GetString());
        Assert.Equal(6.676, Number(json.GetProperty("tests")[0], "chiSquare"), 2e-3);
        Run.Command(args).AssertRefused("--method ml");
    }

    private static Run Fit(params string[] options) =>
        Run.Command(["fit", Data.Growth, "--formula", Formula, .. options]);

    private static JsonElement Json(params string[] options) => Fit([.. options, "--format", "json"]).Json;

    private static double Number(JsonElement row, string name) => row.GetProperty(name).GetDouble();
}
