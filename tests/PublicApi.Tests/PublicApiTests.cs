using System.Reflection;
using System.Text.RegularExpressions;
using PublicApiGenerator;
using Xunit;

namespace PublicApi.Tests;

/// <summary>What is public cannot be withdrawn, so each change to it must show in api/.</summary>
public partial class PublicApiTests
{
    private static readonly ApiGeneratorOptions Options = new()
    {
        IncludeAssemblyAttributes = false,
        TreatRecordsAsClasses = false,
        AllowNamespacePrefixes = ["Microsoft", "System"],
        ExcludeAttributes =
        [
            "Microsoft.FSharp.Core.AbstractClassAttribute",
            "Microsoft.FSharp.Core.CompilationMappingAttribute",
            "Microsoft.FSharp.Core.SealedAttribute",
        ],
    };

    public static TheoryData<string> Assemblies =>
        [.. Directory.GetFiles(AppContext.BaseDirectory, "MixedModels.*.dll").Select(path => Path.GetFileNameWithoutExtension(path))];

    private static string Folder
    {
        get
        {
            var folder = new DirectoryInfo(AppContext.BaseDirectory);
            while (!File.Exists(Path.Combine(folder.FullName, "MixedModels.sln")))
            {
                folder = folder.Parent!;
            }

            return Path.Combine(folder.FullName, "api");
        }
    }

    [Theory]
    [MemberData(nameof(Assemblies))]
    public void ThePublicApiIsAsRecorded(string assembly)
    {
        var path = Path.Combine(Folder, assembly + ".txt");
        var actual = Describe(assembly);
        if (Environment.GetEnvironmentVariable("UPDATE_PUBLIC_API") == "1")
        {
            File.WriteAllText(path, string.Join('\n', actual) + "\n");
        }

        var recorded = File.Exists(path) ? File.ReadAllLines(path) : [];
        var changes = recorded.Except(actual).Select(line => "- " + line).Concat(actual.Except(recorded).Select(line => "+ " + line));
        Assert.True(
            recorded.SequenceEqual(actual),
            $"{assembly} differs from {path}. Restore what was removed, and record additions with .ci/update-api.\n"
            + string.Join('\n', changes));
    }

    [Fact]
    public void NoRecordedAssemblyIsGone() => Assert.All(
        Directory.GetFiles(Folder, "*.txt"),
        path => Assert.True(File.Exists(Path.Combine(AppContext.BaseDirectory, Path.GetFileNameWithoutExtension(path) + ".dll"))));

    [Theory]
    [InlineData("MixedModels.Api")]
    [InlineData("MixedModels.Core")]
    [InlineData("MixedModels.Files")]
    [InlineData("MixedModels.Kernels")]
    public void NoFSharpTypeShowsInCSharp(string assembly) => Assert.DoesNotContain(
        Describe(assembly), line => line.Contains("Microsoft.FSharp") && !line.TrimStart().StartsWith('['));

    /// <summary>One declaration or attribute a line.</summary>
    private static string[] Describe(string assembly) =>
    [
        .. BreakInAttribute().Replace(Assembly.Load(assembly).GeneratePublicApi(Options), " ")
            .ReplaceLineEndings("\n").TrimEnd().Split('\n')
            .Where(line => line.Trim() != "[System.Serializable]"),
    ];

    [GeneratedRegex(@"(?<=\[\] \{|\d,)\r?\n +(?=\d)")]
    private static partial Regex BreakInAttribute();
}
