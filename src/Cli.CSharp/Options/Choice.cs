using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>Options that take one of a few words.</summary>
internal static class Choice
{
    /// <summary>An option whose default is its first choice. Case is ignored.</summary>
    public static Option<T> Of<T>(string name, string description, params (string Word, T Value)[] choices)
    {
        var words = Array.ConvertAll(choices, choice => choice.Word);
        return new DefaultedOption<T>(name, choices[0].Value)
        {
            Description = $"{description} One of: {string.Join(", ", [words[0] + " (the default)", .. words[1..]])}.",
            HelpName = "CHOICE",
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                var typed = result.Tokens[0].Value;
                var index = Array.FindIndex(words, word => word.Equals(typed, StringComparison.OrdinalIgnoreCase));
                if (index < 0)
                {
                    result.AddError($"{name} cannot be '{typed}'. Choose from {string.Join(", ", words)}.");
                }

                return choices[Math.Max(index, 0)].Value;
            },
        };
    }
}
