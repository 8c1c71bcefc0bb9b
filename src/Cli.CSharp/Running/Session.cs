using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>One run of a command: what was typed, and the means to show progress and to stop.</summary>
internal sealed class Session(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    : IProgress<Iteration>
{
    public CancellationToken Cancellation => cancellation;

    /// <summary>Standard input.</summary>
    public Stream Input => terminal.Input;

    /// <summary>The command line's words, from the command's name on.</summary>
    public IEnumerable<string> Words => parsed.Tokens.Select(token => token.Value);

    public T? Get<T>(Option<T> option) =>
        option is DefaultedOption<T> defaulted && !Has(option) ? defaulted.Default : parsed.GetValue(option);

    public T Get<T>(Choice<T> choice) => choice.ValueOf(Get<string>(option: choice)!);

    public T Get<T>(Argument<T> argument) => parsed.GetRequiredValue(argument);

    public T? GetIfGiven<T>(Argument<T> argument) => parsed.GetValue(argument);

    /// <summary>Whether the user typed the option.</summary>
    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>An option that would have no effect must not seem to have had one.</summary>
    public void RefuseAny(IEnumerable<Option> options, string purpose)
    {
        if (options.FirstOrDefault(Has) is { } idle)
        {
            throw new UsageException($"{idle.Name} is for {purpose}");
        }
    }

    /// <summary>The file that an option is to write. It may not be another that the command line names.</summary>
    /// <param name="option">The option.</param>
    /// <param name="replaceable">Files that are read, and may be replaced all the same.</param>
    public string? Destination(Option<string> option, params string[] replaceable)
    {
        var path = Get(option);
        if (path == "-")
        {
            throw new UsageException($"{option.Name} writes a file, and not to standard output. Give it a name.");
        }

        bool IsSame(string word) => File.Exists(word) && Resolved(word) == Resolved(path!);
        return File.Exists(path) && Words.Count(IsSame) > 1 + replaceable.Count(IsSame)
            ? throw new UsageException(
                $"{option.Name} would replace '{path}', which this command reads. Give another name.")
            : path;
    }

    /// <summary>Shows a line of progress, if a person is watching.</summary>
    public void Status(string text) => terminal.Status(text);

    public Fit Fit(MixedModel model, Table table) => model.Fit(table, this, cancellation);

    void IProgress<Iteration>.Report(Iteration value) =>
        Status($"Fitting: iteration {value.Number} ({value.Step}), deviance {value.Deviance:F4}");

    private static string Resolved(string path) =>
        File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName ?? Path.GetFullPath(path);
}
