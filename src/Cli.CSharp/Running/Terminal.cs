using System.Diagnostics;
using System.Text;

namespace MixedModels.Cli;

/// <summary>The standard streams. Progress shows only where a person watches standard error.</summary>
internal sealed class Terminal(Stream input, Stream output, Stream error, bool isWatched)
{
    private const int StatusWidth = 79;
    private const string EraseLine = "\r\e[K";

    private readonly Lock gate = new();
    private long lastStatus = Stopwatch.GetTimestamp();
    private bool showsStatus;

    public Stream Input => input;

    /// <summary>The least time before a status line and between two, so that quick runs show none.</summary>
    public TimeSpan StatusInterval { get; init; } = TimeSpan.FromSeconds(0.4);

    /// <summary>Standard output, once any status line is out of its way.</summary>
    public Stream OpenOutput()
    {
        ClearStatus();
        return output;
    }

    public void Print(string text) => Write(OpenOutput(), text);

    /// <summary>Writes a message, which may quote the user's data, to standard error.</summary>
    public void Tell(string message)
    {
        ClearStatus();
        Write(error, string.Concat(message.ReplaceLineEndings("\n").Split('\n').Select(line => Rendering.Printable(line) + "\n")));
    }

    /// <summary>Replaces the status line. Any thread may call it.</summary>
    public void Status(string text)
    {
        lock (gate)
        {
            if (isWatched && Stopwatch.GetElapsedTime(lastStatus) >= StatusInterval)
            {
                var line = Rendering.Printable(text);
                Write(error, EraseLine + line[..Math.Min(line.Length, StatusWidth)]);
                (lastStatus, showsStatus) = (Stopwatch.GetTimestamp(), true);
            }
        }
    }

    private static void Write(Stream stream, string text)
    {
        stream.Write(Encoding.UTF8.GetBytes(text));
        stream.Flush();
    }

    private void ClearStatus()
    {
        lock (gate)
        {
            if (showsStatus)
            {
                Write(error, EraseLine);
                showsStatus = false;
            }
        }
    }
}
