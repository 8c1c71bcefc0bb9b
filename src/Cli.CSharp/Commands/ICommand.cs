using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>A subcommand, such as <c>fit</c>. It keeps nothing between runs.</summary>
internal interface ICommand
{
    /// <summary>Its name, arguments and options, but for <c>--format</c>, which all have.</summary>
    Command Definition { get; }

    /// <summary>Command lines for its help, the simplest first.</summary>
    IReadOnlyList<string> Examples { get; }

    Outcome Run(Session session);
}
