using System.Text;

namespace Api.Tests;

public class DataOptionsTests
{
    private const string Formula = "distance ~ sex * age + ar1(age | subject)";

    private static readonly string Text = File.ReadAllText(Data.GrowthIncomplete);

    [Fact]
    public void EachOptionReachesTheReader()
    {
        var rows = Text[(Text.IndexOf('\n') + 1)..]
            .Replace(",\n", ",-999\n").Replace("Female", "NA").Replace("Male", "муж");
        var text = "a,b\n1,2\n" + rows.Replace(',', '~').Replace('.', ',') + "The end~~1~2\n";
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var run = Fit(
            Encoding.GetEncoding(1251).GetBytes(text),
            "--separator", "~", "--decimal", "comma", "--encoding", "cp1251",
            "--missing", "-999", "--not-missing", "NA",
            "--column-names", "subject,sex,age,distance", "--first-line", "3", "--last-line", "110");
        AssertSameFit(run);
    }

    [Fact]
    public void AWideTableGivesTheSameFit()
    {
        var children = Text.TrimEnd().Split('\n')[1..].Select(line => line.Split(',')).Chunk(4);
        var wide = "subject,sex,d_8,d_10,d_12,d_14\n" + string.Concat(children.Select(child =>
            $"{child[0][0]},{child[0][1]},{string.Join(',', child.Select(visit => visit[3]))}\n"));
        var input = Encoding.UTF8.GetBytes(wide);
        AssertSameFit(Fit(input, "--wide", "d_*", "--names-to", "age", "--values-to", "distance"));
    }

    [Fact]
    public void TheReportTellsWhatWasAssumed()
    {
        var input = Encoding.UTF8.GetBytes("Growth\n" + Text.Replace(',', ';').Replace('.', ','));
        var output = Run.With(["fit", "-", "--formula", Formula, "--where", "age=8,12,14"], input).Output;
        Assert.All(["semicolons", "--decimal", "line 2", "81 of 108"], words => Assert.Contains(words, output));
    }

    [Theory]
    [InlineData("--names-to", "age", "--wide")]
    [InlineData("--separator", "ab", "one character")]
    [InlineData("--encoding", "klingon", "'klingon'")]
    [InlineData("--header-line", "0", "from 1")]
    [InlineData("--sheet", "Data", "no sheets")]
    [InlineData("--where", "sex=Femal", "'Female'")]
    public void ABadOptionIsRefused(string option, string value, string words) =>
        Run.Command("fit", Data.Growth, "--formula", Formula, option, value).AssertRefused(words);

    private static Run Fit(byte[] input, params string[] options) =>
        Run.With(["fit", "-", "--formula", Formula, "--format", "json", .. options], input);

    private static void AssertSameFit(Run run)
    {
        Assert.True(run.Exit == 0, run.Error);
        var expected = MixedModel.Formula(Formula).Fit(Table.Read(Data.GrowthIncomplete));
        Assert.Equal(99, run.Json.GetProperty("observations").GetInt32());
        Assert.Equal(expected.Deviance, run.Json.GetProperty("deviance").GetDouble(), 1e-8);
    }
}
