using System.Text.Json;
using MixedModels;

namespace Api.Tests;

public sealed class SimulationCommandTests : IDisposable
{
    private const string Intercepts = "distance ~ age + (1 | subject)";

    private static readonly string[] Planned =
    [
        "--formula", "y ~ arm * factor(visit) + ar1(visit | subject)", "--between", "arm=placebo,drug",
        "--within", "visit=1..3", "--cell-means", "0,0,0,0,1,2", "--covariance", "4,0.5",
    ];

    private static readonly string[] Power =
        ["power", .. Planned, "--difference", "arm=drug,placebo", "--format", "json"];

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public void PowerHasAPointForEachTestAndSize()
    {
        var points = Run.Command(
            [.. Power, "--at", "visit=1,3", "--subjects", "40,20", "--replicates", "20"]).Json.GetProperty("points");

        Assert.Equal(
            [
                ("drug - placebo at visit 1", 20, 0.0, true), ("drug - placebo at visit 1", 40, 0.0, true),
                ("drug - placebo at visit 3", 20, 2.0, false), ("drug - placebo at visit 3", 40, 2.0, false),
            ],
            points.EnumerateArray().Select(point => (
                point.GetProperty("test").GetString(),
                point.GetProperty("subjects").GetInt32(),
                Math.Round(point.GetProperty("trueValue").GetDouble(), 9),
                point.GetProperty("nullHolds").GetBoolean())));
    }

    [Fact]
    public void DropoutRaisesTheSampleSize()
    {
        int Size(params string[] more) =>
            Run.Command([.. Power, "--at", "visit=3", "--target", "0.8", "--replicates", "150", .. more])
            .Json.GetProperty("sampleSize").GetProperty("subjects").GetInt32();

        Assert.InRange(Size(), 28, 40);
        Assert.InRange(Size("--dropout", "0.3", "--dropout", "arm=drug:0.3,0.6"), 46, 74);
    }

    [Fact]
    public void ARunMergedFromPartsPrintsWhatTheWholeDoes()
    {
        string[] study = [.. Power, "--subjects", "20,30", "--dropout", "0.2", "--seed", "9"];
        var (first, second) = (PathOf("1.json"), PathOf("2.json"));
        Run.Command([.. study, "--replicates", "10", "--save-replicates", first]);
        Run.Command([.. study, "--replicates", "10", "--first-replicate", "11", "--save-replicates", second]);
        string[] merging = [.. study, "--replicates", "20", "--merge", first, "--merge", second];

        Assert.Equal(
            Run.Command([.. study, "--replicates", "20", "--threads", "1"]).Output, Run.Command(merging).Output);
        Run.Command([.. merging, "--set", "armdrug=1"]).AssertRefused("another study");
        File.WriteAllText(second, """{ "format": "mixedmodels-replicates-1", "sets": [{ "outcomes": 3 }] }""");
        Run.Command(merging).AssertRefused("2.json", "damaged");
    }

    [Fact]
    public void TheDrawsAreTheDataThatAStudyAnalyses()
    {
        string[] simulate =
            ["simulate", Data.Growth, "--formula", Intercepts, "--missed", "0.1", "--first-replicate", "5"];
        Run.Command([.. simulate, "--draws", PathOf("draws.csv")]);
        var fit = MixedModel.Formula(Intercepts).Fit(Table.ReadCsv(PathOf("draws.csv")));
        var slope = Run.Command([.. simulate, "--replicates", "1", "--format", "json"]).Json.GetProperty("points")[1];

        Assert.InRange(fit.Observations, 85, 107);
        Assert.Equal(fit.Coefficients[1].Estimate, slope.GetProperty("meanEstimate").GetDouble(), 1e-8);
    }

    [Fact]
    public void ATableCanStateTheMeans()
    {
        var plan = "id,dose,y\n1,0,5\n2,1,7\n3,2,9\n4,4,13\n"u8.ToArray();
        string[] args =
            ["simulate", "-", "--formula", "y ~ dose", "--stated-means", "--covariance", "1", "--subjects", "40"];
        var slope = Run.With([.. args, "--replicates", "5", "--format", "json"], plan).Json.GetProperty("points")[1];

        Assert.Equal(2, slope.GetProperty("trueValue").GetDouble(), 1e-12);
    }

    [Fact]
    public void CompareAndFitTakeABootstrap()
    {
        string[] bootstrap = [Data.Growth, "--formula", Intercepts, "--bootstrap", "19", "--format", "json"];
        var test = Run.Command(["compare", .. bootstrap, "--formula", "distance ~ age"]).Json.GetProperty("tests")[0];
        var intervals = Run.Command(["fit", .. bootstrap]).Json.GetProperty("bootstrap").GetProperty("intervals");

        Assert.Equal(0.05, test.GetProperty("bootstrapPValue").GetDouble(), 1e-12);
        Assert.Equal(JsonValueKind.Null, test.GetProperty("bartlettPValue").ValueKind);
        Assert.Equal(
            ["(Intercept)", "age", "subject var((Intercept))", "var"],
            intervals.EnumerateArray().Select(each => each.GetProperty("name").GetString()));
    }

    [Fact]
    public void APersonWhoWatchesSeesABar()
    {
        string[] args = [.. Power, "--subjects", "20", "--replicates", "10"];
        var shown = Run.With(args, isWatched: true).Error;

        Assert.Contains("[###############...............] 5 of 10", shown, StringComparison.Ordinal);
        Assert.Empty(Run.Command(args).Error);
    }

    [Theory]
    [InlineData("--subjects 100")]
    [InlineData("whole numbers", "--subjects", "20.5")]
    [InlineData("at least 2", "--subjects", "0")]
    [InlineData("COLUMN=LEVEL:SHARES", "--subjects", "20", "--dropout", "arm=0.2")]
    [InlineData("--dropout cannot take '20%'", "--subjects", "20", "--dropout", "20%")]
    [InlineData("--dropout-odds is for dropout", "--subjects", "20", "--dropout-odds", "2")]
    [InlineData("NAME=X", "--subjects", "20", "--set", "armdrug")]
    [InlineData("--where is for a file", "--subjects", "20", "--where", "arm=drug")]
    [InlineData("cannot grow by 'arm'", "--subjects", "20", "--unit", "arm")]
    [InlineData("cannot be read", "--subjects", "20", "--merge", "absent.json")]
    public void BadOptionsAreRefused(string words, params string[] options) =>
        Run.Command([.. Power, .. options]).AssertRefused(words);

    private string PathOf(string name) => Path.Combine(folder.FullName, name);
}
