using System.Text;
using System.Text.RegularExpressions;
using MixedModels.Cli;
using Xunit;

namespace Examples;

/// <summary>Runs the command on the arguments that a shell would give it.</summary>
internal static partial class Shell
{
    /// <summary>The command must succeed. Quotes, comments, continued lines and <c>&gt; file</c> are understood.</summary>
    public static void Run(string arguments)
    {
        var typed = Word().Matches(arguments.Replace("\\\n", " ")).Select(match => match.Value)
            .TakeWhile(word => word[0] != '#')
            .ToArray();
        var words = Array.ConvertAll(typed, word => Quoted().Replace(word, match => match.Value[1..^1]));
        var isRedirected = typed is [.., ">", _];

        using Stream output = isRedirected ? File.Create(words[^1]) : new MemoryStream();
        using var error = new MemoryStream();
        var status = App.Run(isRedirected ? words[..^2] : words, new(Stream.Null, output, error, false), default);

        Assert.True(status == ExitStatus.Success, $"mixedmodels {arguments}\n{Encoding.UTF8.GetString(error.ToArray())}");
        Assert.NotEqual(0, output.Length);
    }

    [GeneratedRegex("""(?:"[^"]*"|'[^']*'|\S)+""")]
    private static partial Regex Word();

    [GeneratedRegex("\"[^\"]*\"|'[^']*'")]
    private static partial Regex Quoted();
}
