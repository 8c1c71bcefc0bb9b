using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>The options that say which replicates to run, and that save and merge them.</summary>
internal static class ReplicateChoices
{
    private const int BarWidth = 30;

    private static readonly Option<int?> Seed = Numbers.Whole("--seed", "The seed of the draws. The default is 1.");

    private static readonly Option<int?> First = Numbers.Whole(
        "--first-replicate", "The number of the first replicate, to run a part of a range. The default is 1.");

    private static readonly Option<string> SaveTo = new("--save-replicates")
    {
        Description = "A file to save the replicates in, for --merge.",
        HelpName = "FILE",
    };

    private static readonly Option<string[]> Merge = new("--merge")
    {
        Description = "Saved replicates of this run, which are not run again. It may repeat.",
        HelpName = "FILE",
        Arity = ArgumentArity.OneOrMore,
    };

    public static IEnumerable<Option> Options => [Seed, First, SaveTo, Merge];

    /// <summary>The replicates that a command always runs. With no count, there are as many as usual.</summary>
    public static ReplicateOptions Read(int? count, Session session)
    {
        var usual = new ReplicateOptions();
        return new()
        {
            Count = count ?? usual.Count,
            Seed = session.Get(Seed) ?? usual.Seed,
            First = session.Get(First) ?? usual.First,
            Merge = [.. session.Get(Merge)!.SelectMany(ReplicateFile.Read)],
            Progress = new Bar(session),
        };
    }

    /// <summary>The replicates of a bootstrap, if its option was given.</summary>
    public static ReplicateOptions? ReadIf(Option<int?> bootstrap, Session session)
    {
        if (session.Get(bootstrap) is { } count)
        {
            return Read(count, session);
        }

        return Options.FirstOrDefault(session.Has) is { } idle
            ? throw new UsageException($"{idle.Name} is for a bootstrap. Add one, such as {bootstrap.Name} 999.")
            : null;
    }

    public static void Save(IEnumerable<ReplicateSet> replicates, Session session)
    {
        if (session.Get(SaveTo) is { } path)
        {
            ReplicateFile.Write(path, replicates);
        }
    }

    public static void WriteFields(Json json, ReplicateSet replicates)
    {
        json.Text("label", replicates.Label);
        json.Number("seed", replicates.Seed);
        json.Number("first", replicates.First);
        json.Number("count", replicates.Count);
        json.Number("failed", replicates.Failed);
        json.List("failures", replicates.Failures, failure =>
        {
            json.Text("reason", failure.Reason);
            json.Number("count", failure.Count);
            json.Number("firstReplicate", failure.FirstReplicate);
        });
    }

    private sealed class Bar(Session session) : IProgress<ReplicateProgress>
    {
        public void Report(ReplicateProgress value)
        {
            var filled = new string('#', (int)((long)BarWidth * value.Completed / value.Total));
            session.Status(FormattableString.Invariant(
                $"[{filled.PadRight(BarWidth, '.')}] {value.Completed} of {value.Total}, {value.Label}"));
        }
    }
}
