using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>An option with a default. The parser's own defaults would show in the help by their names in C#.</summary>
internal class DefaultedOption<T>(string name, T value) : Option<T>(name)
{
    public T Default => value;
}
