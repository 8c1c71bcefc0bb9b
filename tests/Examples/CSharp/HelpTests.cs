using MixedModels.Cli;
using Xunit;

namespace Examples;

public class HelpTests
{
    [Fact]
    public void EveryExampleInTheHelpRuns()
    {
        // In one folder and in order, as an example may read what an earlier one saved.
        using var scratch = new Scratch();
        foreach (var example in App.Commands.SelectMany(command => command.Examples))
        {
            Assert.StartsWith("mixedmodels ", example);
            Shell.Run(example["mixedmodels ".Length..]);
        }
    }
}
