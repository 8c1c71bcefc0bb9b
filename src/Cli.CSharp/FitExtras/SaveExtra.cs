using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>Saves the fit, for <c>predict</c>.</summary>
internal sealed class SaveExtra : IFitExtra
{
    private readonly Option<string> save = new("--save")
    {
        Description = "Save the fit as JSON, for the predict command. It holds every row of the model's columns.",
        HelpName = "FILE",
    };

    public IEnumerable<Option> Options => [save];

    public void Report(Fit fit, Session session, Outcome outcome)
    {
        if (session.Get(save) is not { } path)
        {
            return;
        }

        if (File.Exists(path) && session.Words.Count(word => IsSameFile(word, path)) > 1)
        {
            throw new UsageException($"--save would replace '{path}', which this command reads. Give another name.");
        }

        fit.Save(path);
    }

    private static bool IsSameFile(string word, string path) =>
        File.Exists(word) && Path.GetFullPath(word) == Path.GetFullPath(path);
}
