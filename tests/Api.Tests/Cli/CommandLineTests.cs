using MixedModels.Cli;

namespace Api.Tests;

public class CommandLineTests
{
    public static TheoryData<string> CallsForHelp =>
        ["", "--help", "help", "help fit", .. App.Commands.Select(command => command.Definition.Name + " --help")];

    [Theory]
    [MemberData(nameof(CallsForHelp))]
    public void HelpShowsExamplesWithinTheWidth(string line)
    {
        var run = Run.Command(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal(0, run.Exit);
        Assert.Contains("Examples:\n  mixedmodels ", run.Output);
        Assert.All(run.Output.Split('\n'), text => Assert.True(text.Length <= 100, text));
    }

    [Fact]
    public void VersionIsPrinted() => Assert.Matches(@"^\d+\.\d+\.\d+", Run.Command("--version").Output);

    [Fact]
    public void AMisspeltCommandGetsTheNearest() => Run.Command("fti").AssertRefused("'fti'", "fit");

    [Fact]
    public void AFormulaWithoutQuotesIsToldOfThem() =>
        Run.Command("fit", Data.Growth, "--formula", "distance", "~", "age").AssertRefused("quotes");

    [Fact]
    public void AFallbackTakesOptions() => Assert.Equal(
        "toep(bands = 2)",
        Run.Command(
            "fit", Data.Growth, "--where", "subject=F01,F02,M01", "--formula", "distance ~ factor(age) + us(age | subject)",
            "--fallback", "toep(bands=2)", "--fallback", "cs", "--format", "json").Json.GetProperty("structure").GetString());

    [Fact]
    public void TheFormulaIsRequired() => Run.Command("fit", Data.Growth).AssertRefused("--formula", "fit --help");

    [Theory]
    [InlineData("--method", "mle", "reml, ml")]
    [InlineData("--format", "xml", "text, json, html")]
    [InlineData("--max-iterations", "1.5", "whole number")]
    [InlineData("--max-iterations", "-1", "0 or more")]
    [InlineData("--threads", "0", "1 or more")]
    [InlineData("--start", "1,x", "'x'")]
    [InlineData("--start", "1,NaN", "'NaN'")]
    [InlineData("--reference", "sex", "COLUMN=LEVEL")]
    [InlineData("--order", "=a,b", "COLUMN=A,B,C")]
    [InlineData("--fallback", "ar7", "'ar1'")]
    [InlineData("--metod", "ml", "--method")]
    public void ABadOptionIsRefusedWithItsCure(string option, string value, string cure) =>
        Run.Command("fit", Data.Growth, "--formula", "distance ~ age + cs(age | subject)", option, value)
            .AssertRefused(cure);

    [Fact]
    public void TwoReferencesForOneColumnAreRefused() =>
        Run.Command("fit", Data.Growth, "--formula", "distance ~ sex", "--reference", "sex=Male", "--reference", "sex=Female")
            .AssertRefused("twice", "sex");

    [Fact]
    public void AnErrorCannotActOnTheTerminal()
    {
        var run = Run.Command("fit", Data.Growth, "--formula", "distance ~ age", "--method", "\e[2J");

        run.AssertRefused(@"\u001B[2J");
        Assert.DoesNotContain('\e', run.Error);
    }
}
