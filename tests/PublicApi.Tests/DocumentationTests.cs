using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Xunit;

namespace PublicApi.Tests;

/// <summary>C#'s compiler demands a comment on all that is public. F#'s does not.</summary>
public partial class DocumentationTests
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    [Theory]
    [InlineData("MixedModels.Core")]
    [InlineData("MixedModels.Deedle")]
    [InlineData("MixedModels.FSharp")]
    public void AllThatIsPublicHasAComment(string assembly)
    {
        var documented = XDocument.Load(Path.Combine(AppContext.BaseDirectory, assembly + ".xml"))
            .Descendants("member")
            .Where(member => !string.IsNullOrWhiteSpace(member.Value))
            .Select(member => Signature().Replace(member.Attribute("name")!.Value[2..], ""));
        var written = Assembly.Load(assembly).GetExportedTypes().Where(type => !type.IsNested).SelectMany(Names).ToArray();

        Assert.NotEmpty(written);
        Assert.Equal("", string.Join('\n', written.Except(documented)));
    }

    private static IEnumerable<string> Names(Type type) => type.GetMembers(Declared)
        .Where(member => member is PropertyInfo or FieldInfo { IsSpecialName: false } or MethodInfo { IsSpecialName: false })
        .Where(member => !member.IsDefined(typeof(CompilerGeneratedAttribute)))
        .Select(member => type.FullName + "." + member.Name)
        .Prepend(type.FullName!);

    [GeneratedRegex(@"(``\d+)?(\(.*)?$")]
    private static partial Regex Signature();
}
