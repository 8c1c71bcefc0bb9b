using System.Text;
using System.Text.Json;
using MixedModels.Cli;

namespace Api.Tests;

/// <summary>A run of the command, in this process.</summary>
internal sealed record Run(int Exit, string Output, string Error)
{
    internal JsonElement Json => Output.Length > 0 ? JsonElement.Parse(Output) : throw new InvalidOperationException(Error);

    public static Run Command(params string[] args) => With(args);

    public static Run With(
        string[] args, byte[]? input = null, bool isWatched = false, CancellationToken cancellation = default)
    {
        using MemoryStream source = new(input ?? []), output = new(), error = new();
        var terminal = new Terminal(source, output, error, isWatched) { StatusInterval = TimeSpan.Zero };
        var status = App.Run(args, terminal, cancellation);
        return new((int)status, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }

    /// <summary>The input was refused, with a message that has each of the words.</summary>
    public void AssertRefused(params string[] words)
    {
        Assert.True(Exit == 2, $"expected exit status 2, got {Exit}: {Error}");
        Assert.Empty(Output);
        Assert.All(words, word => Assert.Contains(word, Error, StringComparison.Ordinal));
    }
}
