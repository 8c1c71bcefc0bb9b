using System.Globalization;
using System.Text.Json;

namespace Api.Tests;

public class FitCommandTests
{
    private const string Formula = "distance ~ sex * age + us(age | subject)";

    private static readonly string[] Args = ["fit", Data.GrowthIncomplete, "--formula", Formula];

    [Fact]
    public void TheTextIsTheLibrarysSummary() =>
        Assert.Equal(
            new(0, MixedModel.Formula(Formula).Fit(Table.ReadCsv(Data.GrowthIncomplete)).ToText(), ""), Run.Command(Args));

    [Fact]
    public void TheJsonHoldsTheLibrarysNumbersInFull()
    {
        var json = Json("--method", "ml", "--reference", "sex=Male", "--factor", "age");
        var fit = MixedModel.Formula(Formula).WithMethod(Method.Ml).WithReference("sex", "Male").WithFactor("age")
            .Fit(Table.ReadCsv(Data.GrowthIncomplete));
        var matrix = json.GetProperty("residualCovariance")[0].GetProperty("matrix");

        Assert.Equal("ml", json.GetProperty("method").GetString());
        Assert.Equal(fit.Deviance, json.GetProperty("deviance").GetDouble());
        Assert.Equal(fit.Coefficients.Select(each => each.Term), Texts(json, "coefficients", "term"));
        Assert.Equal(fit.ResidualCovariance[0].Covariance[3, 1], matrix[3][1].GetDouble());
        Assert.Equal(fit.Iterations + 1, json.GetProperty("history").GetArrayLength());
        Assert.Equal(JsonValueKind.Array, json.GetProperty("warnings").ValueKind);
    }

    [Fact]
    public void ANumberThatDoesNotExistIsNull()
    {
        var json = Run.Command("fit", Data.Growth, "--formula", "distance ~ age + I(2 * age)", "--format", "json").Json;

        Assert.Equal(JsonValueKind.Null, json.GetProperty("coefficients")[2].GetProperty("estimate").ValueKind);
        Assert.Contains("aliased", Texts(json, "warnings", "code"));
    }

    [Fact]
    public void TheOrderOfLevelsIsTheOrderOfVisits() =>
        Assert.Equal(
            "14",
            Json("--order", "age=14, 12,10,8").GetProperty("residualCovariance")[0].GetProperty("labels")[0].GetString());

    [Fact]
    public void TheAlgorithmIsTheOneAskedFor()
    {
        var json = Json("--algorithm", "em", "--accelerate", "aitken", "--start", "4,1,4,1,1,4,1,1,1,4");

        Assert.Equal("em", json.GetProperty("algorithm").GetString());
        Assert.Equal(Json().GetProperty("deviance").GetDouble(), json.GetProperty("deviance").GetDouble(), 1e-5);
    }

    [Fact]
    public void AFitThatDoesNotConvergeIsPrintedWithStatus3()
    {
        var run = Run.Command([.. Args, "--max-iterations", "1"]);

        Assert.Equal(3, run.Exit);
        Assert.Contains("NOT CONVERGED", run.Output);
        Assert.Contains("did not converge", run.Error);
    }

    [Fact]
    public void BadInputNamesItsCause()
    {
        Run.Command("fit", Data.Growth, "--formula", "distnce ~ age").AssertRefused("'distnce'", "'distance'");
        Run.Command("fit", Data.Growth, "--formula", "distance ~ (1 | subject").AssertRefused(")", "^");
        Run.Command("fit", "no-such-file.csv", "--formula", Formula).AssertRefused("no-such-file.csv");
        Run.Command("fit", AppContext.BaseDirectory, "--formula", Formula).AssertRefused(AppContext.BaseDirectory);
    }

    [Fact]
    public void ProgressShowsOnlyOnATerminalAndIsErased()
    {
        var watched = Run.With(Args, isWatched: true);

        Assert.Contains("iteration 1", watched.Error);
        Assert.EndsWith("\r\e[K", watched.Error);
        Assert.Equal(Run.Command(Args), watched with { Error = "" });
    }

    [Fact]
    public void AnInterruptedRunPrintsNoResult() =>
        Assert.Equal(new(130, "", "mixedmodels: stopped.\n"), Run.With(Args, cancellation: new(canceled: true)));

    [Theory]
    [InlineData("text")]
    [InlineData("json")]
    public void TheCultureChangesNothing(string format)
    {
        string[] args = [.. Args, "--format", format, "--start", "4.5,1,4,1,1,4,1,1,1,4"];
        var expected = Run.Command(args);
        CultureInfo.CurrentCulture = new("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" } };

        Assert.Equal(expected, Run.Command(args));
    }

    [Fact]
    public void ThePageKeepsTheUsersTextAsText()
    {
        var run = Run.Command("fit", Data.Growth, "--formula", "distance ~ I(age < 11)", "--format", "html");

        Assert.StartsWith("<!DOCTYPE html>", run.Output, StringComparison.OrdinalIgnoreCase);
        Assert.Contains("age &lt; 11", run.Output);
        Assert.DoesNotContain("age < 11", run.Output);
    }

    private static JsonElement Json(params string[] options) => Run.Command([.. Args, .. options, "--format", "json"]).Json;

    private static IEnumerable<string?> Texts(JsonElement json, string list, string field) =>
        json.GetProperty(list).EnumerateArray().Select(item => item.GetProperty(field).GetString());
}
