using System.Diagnostics;

namespace Plots.Tests;

/// <summary>A temporary folder, and programs that run in it.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public string this[string name] => Path.Combine(folder.FullName, name);

    public string[] Files(string name) =>
        [.. Directory.GetFiles(this[name]).Select(path => Path.GetFileName(path)).Order()];

    public (int Exit, string Output, string Error) Command(params string[] args) =>
        Run("dotnet", [Path.Combine(AppContext.BaseDirectory, "mixedmodels.dll"), .. args]);

    /// <summary>The sandbox cannot start as root, as in a container, and the pages are the tests' own.</summary>
    public string Browse(string page, params string[] args)
    {
        var (exit, output, error) = Run(
            Needs.Chromium ?? "chromium",
            [
                "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
                "--user-data-dir=" + this["profile"], .. args, new Uri(this[page]).AbsoluteUri,
            ]);
        Assert.True(exit == 0, error);
        return output;
    }

    public (int Exit, string Output, string Error) Run(string program, string[] args)
    {
        using var process = Process.Start(new ProcessStartInfo(program, args)
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = System.Text.Encoding.UTF8,
        })!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail(program + " hung.");
        }

        return (process.ExitCode, output.Result, error.Result);
    }

    public void Dispose() => folder.Delete(recursive: true);
}
