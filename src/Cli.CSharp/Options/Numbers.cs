using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;

namespace MixedModels.Cli;

/// <summary>Options that take numbers, read the same way in every culture. One that is not given is null.</summary>
internal static class Numbers
{
    public static Option<int?> Whole(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
            int.TryParse(result.Tokens[0].Value, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value)
                ? value
                : Fault(result, $"{name} cannot take '{result.Tokens[0].Value}'. Give a whole number."),
    };

    public static Option<double?> Real(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "X",
        CustomParser = result => Read(name, result.Tokens[0].Value, result),
    };

    /// <summary>Numbers with commas between them.</summary>
    public static Option<double[]?> Reals(string name, string description) => new DefaultedOption<double[]?>(name, null)
    {
        Description = description,
        HelpName = "X,Y,...",
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result => [.. result.Tokens[0].Value.Split(',').Select(text => Read(name, text, result))],
    };

    /// <summary>A number that is a part of an option's text.</summary>
    public static double Parse(Option option, string text) =>
        Finite(text) ?? throw new UsageException(NotNumber(option.Name, text));

    private static double Read(string name, string text, ArgumentResult result) =>
        Finite(text) ?? Fault(result, NotNumber(name, text));

    private static double? Finite(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : null;

    private static string NotNumber(string name, string text) =>
        $"{name} cannot take '{text}'. Give a number, with a point for decimals.";

    private static int Fault(ArgumentResult result, string message)
    {
        result.AddError(message);
        return 0;
    }
}
