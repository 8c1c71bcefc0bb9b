using System.Reflection;
using System.Runtime.Loader;

namespace Files.Tests;

/// <summary>Records the assemblies that the code in it asks for.</summary>
internal sealed class RecordingContext : AssemblyLoadContext
{
    public List<string?> Asked { get; } = [];

    protected override Assembly? Load(AssemblyName assemblyName)
    {
        Asked.Add(assemblyName.Name);
        return null;
    }
}
