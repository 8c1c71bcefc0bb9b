using System.Reflection;
using Microsoft.DotNet.Interactive;

namespace MixedModels.Interactive;

/// <summary>What .NET Interactive runs when a cell refers to the package.</summary>
public sealed class NotebookExtension : IKernelExtension
{
    private const string FSharpCore = "FSharp.Core";

    /// <inheritdoc/>
    public Task OnLoadAsync(Kernel kernel)
    {
        // First, since the formatters load Deedle.
        AppDomain.CurrentDomain.AssemblyResolve += LendFSharpCore;
        Formatters.Register();
        return Task.CompletedTask;
    }

    /// <summary>Deedle asks for a newer FSharp.Core than the notebook's, and a process can hold only one.</summary>
    private static Assembly? LendFSharpCore(object? sender, ResolveEventArgs request) =>
        new AssemblyName(request.Name).Name == FSharpCore
            ? Array.Find(AppDomain.CurrentDomain.GetAssemblies(), assembly => assembly.GetName().Name == FSharpCore)
            : null;
}
