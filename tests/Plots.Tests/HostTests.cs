using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace Plots.Tests;

public class HostTests
{
    /// <summary>
    /// C# builds an F# list from <c>[]</c> through a class that the FSharp.Core of scripts and notebooks lacks.
    /// </summary>
    [Fact]
    public void NoListIsBuiltInAWayThatScriptsCannotRun()
    {
        using var assembly = new PEReader(File.OpenRead(typeof(Plot).Assembly.Location));
        var metadata = assembly.GetMetadataReader();

        var types = metadata.TypeReferences.Select(type => metadata.GetString(metadata.GetTypeReference(type).Name));

        Assert.Equal(["FSharpList`1"], types.Where(name => name.StartsWith("FSharpList", StringComparison.Ordinal)));
    }
}
