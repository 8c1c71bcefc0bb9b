using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using Xunit;

namespace PublicApi.Tests;

public class HostTests
{
    /// <summary>
    /// C# builds an F# list from <c>[]</c> through a class that the FSharp.Core of scripts and notebooks lacks.
    /// </summary>
    [Theory]
    [MemberData(nameof(PublicApiTests.Assemblies), MemberType = typeof(PublicApiTests))]
    public void NoListIsBuiltInAWayThatScriptsCannotRun(string name)
    {
        using var assembly = new PEReader(File.OpenRead(Path.Combine(AppContext.BaseDirectory, name + ".dll")));
        var metadata = assembly.GetMetadataReader();

        var types = metadata.TypeReferences.Select(type => metadata.GetString(metadata.GetTypeReference(type).Name));

        Assert.DoesNotContain("FSharpList", types);
    }
}
