using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>Options that take text, and may repeat.</summary>
internal static class Texts
{
    public static Option<string[]> Repeated(string name, string value, string description) =>
        new(name) { Description = description + " It may repeat.", HelpName = value, Arity = ArgumentArity.OneOrMore };

    /// <summary>The option's values by column. A level may itself hold an equals sign.</summary>
    public static Dictionary<string, string> Assignments(Option<string[]> option, Session session)
    {
        var values = new Dictionary<string, string>();
        foreach (var text in session.Get(option)!)
        {
            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] column, [_, ..] value])
            {
                throw new UsageException($"{option.Name} cannot take '{text}'. Write it as {option.HelpName}.");
            }

            if (!values.TryAdd(column, value))
            {
                throw new UsageException($"{option.Name} is given twice for '{column}'. Keep one.");
            }
        }

        return values;
    }
}
