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

    /// <summary>Shows a line of progress, if a person is watching.</summary>
    public void Status(string text) => terminal.Status(text);

    public Fit Fit(MixedModel model, Table table) => model.Fit(table, this, cancellation);

    void IProgress<Iteration>.Report(Iteration value) =>
        Status($"Fitting: iteration {value.Number} ({value.Step}), deviance {value.Deviance:F4}");
}
