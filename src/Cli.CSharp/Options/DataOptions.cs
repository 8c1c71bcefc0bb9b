using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>The data, and which of their rows and columns to take in what shape.</summary>
internal static class DataOptions
{
    private static readonly Argument<string> Data = new("DATA")
    {
        Description = "Delimited text, or an Excel, SAS transport or Parquet file. A dash reads standard input.",
    };

    private static readonly Option<string[]> Where = Texts.Repeated(
        "--where", "COLUMN=a,b", "Keep only the rows that have one of these values.");

    private static readonly Option<string?> Wide = new("--wide")
    {
        Description = "The columns of a wide table that hold the visits, such as y_8,y_10 or y_*.",
        HelpName = "COLUMNS",
    };

    private static readonly Option<string?> NamesTo = new("--names-to")
    {
        Description = "With --wide, the name of the column of visits. The default is visit.",
        HelpName = "NAME",
    };

    private static readonly Option<string?> ValuesTo = new("--values-to")
    {
        Description = "With --wide, the name of the column of values. The default is value.",
        HelpName = "NAME",
    };

    public static void AddTo(Command command)
    {
        command.Arguments.Add(Data);
        foreach (var option in (Option[])[Where, Wide, NamesTo, ValuesTo, .. FileOptions.All])
        {
            command.Options.Add(option);
        }
    }

    public static Table Read(Session session)
    {
        var (path, options) = (session.Get(Data), FileOptions.Of(session));
        if (!session.Has(Wide) && (session.Has(NamesTo) || session.Has(ValuesTo)))
        {
            throw new UsageException("--names-to and --values-to need --wide, with the columns that hold the visits.");
        }

        var table = path == "-" ? Table.Read(session.Input, options) : Table.Read(path, options);
        if (session.Get(Wide) is { } wide)
        {
            table = table.ToLong(
                FileOptions.Items(wide), session.Get(NamesTo) ?? "visit", session.Get(ValuesTo) ?? "value");
        }

        foreach (var (column, values) in Texts.Assignments(Where, session))
        {
            var isOneLabel = values.Contains(',') && table.Labels(column).Contains(values);
            table = table.Where(column, isOneLabel ? [values] : FileOptions.Items(values));
        }

        return table;
    }

    /// <summary>Reads a second file, whose values are spelt as the data's are but whose layout is its own.</summary>
    public static Table ReadAnother(string path, Session session) => Table.Read(path, FileOptions.Spelling(session));
}
