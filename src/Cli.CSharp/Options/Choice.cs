using System.CommandLine;
using System.CommandLine.Parsing;

namespace MixedModels.Cli;

/// <summary>An option that takes one of a few words. The first is the default, and case is ignored.</summary>
/// <remarks>The parser sees only text: its code for each enum would have to be compiled at every start.</remarks>
internal abstract class Choice : DefaultedOption<string>
{
    private readonly string[] words;

    protected Choice(string name, string description, string[] words)
        : base(name, words[0])
    {
        this.words = words;
        Description = $"{description} One of: {string.Join(", ", [words[0] + " (the default)", .. words[1..]])}.";
        HelpName = "CHOICE";
        Arity = ArgumentArity.ExactlyOne;
        CustomParser = Parse;
    }

    public static Choice<T> Of<T>(string name, string description, params (string Word, T Value)[] choices)
    {
        var words = new string[choices.Length];
        for (var index = 0; index < words.Length; index++)
        {
            words[index] = choices[index].Word;
        }

        return new(name, description, words, choices);
    }

    protected int IndexOf(string typed) =>
        Array.FindIndex(words, word => word.Equals(typed, StringComparison.OrdinalIgnoreCase));

    private string Parse(ArgumentResult result)
    {
        var typed = result.Tokens[0].Value;
        var index = IndexOf(typed);
        if (index < 0)
        {
            result.AddError($"{Name} cannot be '{typed}'. Choose from {string.Join(", ", words)}.");
        }

        return words[Math.Max(index, 0)];
    }
}

/// <summary>A choice in which each word stands for a value.</summary>
internal sealed class Choice<T>(string name, string description, string[] words, (string Word, T Value)[] choices)
    : Choice(name, description, words)
{
    public T ValueOf(string word) => choices[IndexOf(word)].Value;
}
