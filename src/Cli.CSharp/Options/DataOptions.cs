using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>The data, and how to read them.</summary>
internal static class DataOptions
{
    private static readonly Argument<string> Data = new("DATA") { Description = "The file of data." };

    public static void AddTo(Command command) => command.Arguments.Add(Data);

    public static Table Read(Session session) => Table.ReadCsv(session.Get(Data));
}
