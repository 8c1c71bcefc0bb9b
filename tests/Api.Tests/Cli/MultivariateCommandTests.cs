using System.Text;
using System.Text.Json;

namespace Api.Tests;

public sealed class MultivariateCommandTests
{
    private static readonly string[] Growth =
        ["multivariate", Data.Growth, "--response", "distance", "--subject", "subject", "--within", "age"];

    [Fact]
    public void TheJsonHasEveryTestOfEveryTerm()
    {
        var effects = Run.Command(
            [.. Growth, "--between", "sex", "--bootstrap", "999", "--format", "json"]).Json.GetProperty("effects");
        double Number(string test, string field) => effects[2].GetProperty(test).GetProperty(field).GetDouble();

        Assert.Equal(
            ["sex", "age", "sex:age"], effects.EnumerateArray().Select(each => each.GetProperty("term").GetString()));
        Assert.Equal(JsonValueKind.Null, effects[0].GetProperty("modified").ValueKind);
        Assert.Equal(0.976875988626, Number("huynhFeldt", "epsilon"), 1e-10);
        Assert.Equal(0.20008911933, Number("mauchly", "pValue"), 1e-10);
        Assert.Equal(7.53332702837, Number("modified", "likelihoodRatio"), 1e-9);
        Assert.Equal(8.76063493974, Number("modified", "wald"), 1e-9);
        Assert.InRange(Number("modified", "bootstrapPValue"), 0.06, 0.12);
        Assert.InRange(Number("modified", "bartlettPValue"), 0.07, 0.10);
    }

    [Fact]
    public void ATestThatNeedsMoreSubjectsHasNullNumbersAndAReason()
    {
        var wide = "id,t 1,t 2,t 3,t 4\na,1,2,4,3\nb,2,1,7,5\nc,0,4,3,9\n"u8.ToArray();
        string[] args = ["multivariate", "-", "--wide", "t *", "--values-to", "my score", "--response", "my score"];
        var effect = Run.With(
            [.. args, "--subject", "id", "--within", "visit", "--format", "json"], wide).Json.GetProperty("effects")[0];

        Assert.Equal(JsonValueKind.Null, effect.GetProperty("wilks").GetProperty("pValue").ValueKind);
        Assert.Equal(
            "too few subjects: it needs 4", effect.GetProperty("wilks").GetProperty("unavailable").GetString());
        Assert.InRange(effect.GetProperty("modified").GetProperty("pValue").GetDouble(), 1e-9, 1);
    }

    [Fact]
    public void LabelsThatRecurInEachGroupAreRefusedUntilTheGroupIsNamed()
    {
        var rows =
            from arm in "ab" from id in "123" from visit in "12" select $"{arm},{id},{visit},{arm * id * visit % 11}";
        var data = Encoding.UTF8.GetBytes(string.Join('\n', rows.Prepend("arm,id,visit,y")));
        string[] args =
            ["multivariate", "-", "--response", "y", "--within", "visit", "--between", "arm", "--format", "json"];

        Run.With([.. args, "--subject", "id"], data).AssertRefused("arm:id");
        Assert.Equal(6, Run.With([.. args, "--subject", "arm:id"], data).Json.GetProperty("subjects").GetInt32());
    }

    [Fact]
    public void OptionsThatCannotApplyAreRefused()
    {
        Run.Command([.. Growth, "--seed", "3"]).AssertRefused("--seed", "--bootstrap");
        Run.Command([.. Growth, "--bootstrap", "0"]).AssertRefused("number of replicates");
        Run.Command([.. Growth, "--weights", "age"]).AssertRefused("weights");
    }
}
