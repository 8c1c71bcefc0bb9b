using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace MixedModels.Benchmarks;

/// <summary>Median times of warm fits, printed as Markdown tables.</summary>
internal sealed class Comparison(bool isQuick)
{
    /// <summary>The status by which peer.R says that its package is not installed.</summary>
    private const int NotInstalled = 3;

    /// <summary>The least time to spend on each side.</summary>
    private readonly int seconds = isQuick ? 2 : 10;

    /// <returns>Whether every peer that ran reached the same maximum.</returns>
    public bool WithPeers(IEnumerable<Workload> workloads)
    {
        var isSame = true;
        Console.WriteLine("| workload | rows | ours, ms | peer | its ms | ratio | our deviance less its |");
        Console.WriteLine("|---|--:|--:|---|--:|--:|--:|");
        foreach (var work in workloads)
        {
            var (ours, fit) = Time(work, 1);
            var cells = $"{work.Peer} is not installed | | |";
            if (work.WithFile(1, path => RunPeer(work, path)) is var (version, theirs, deviance))
            {
                // A peer stops a little short of the maximum, so its deviance may be slightly higher.
                var gap = fit.Deviance - deviance;
                isSame &= gap is > -1 and < 1e-4;
                cells = $"{work.Peer} {version} | {theirs:N1} | {theirs / ours:N0}× | {gap:F5}";
            }

            Console.WriteLine($"| {work.Name} | {fit.Observations:N0} | {ours:N2} | {cells} |");
        }

        return isSame;
    }

    public void WithTenTimesTheSubjects(IEnumerable<Workload> workloads)
    {
        Console.WriteLine("| workload | ms | ms at ten times the subjects | ratio |");
        Console.WriteLine("|---|--:|--:|--:|");
        foreach (var work in workloads)
        {
            double usual = Time(work, 1).Milliseconds, larger = Time(work, 10).Milliseconds;
            Console.WriteLine($"| {work.Name} | {usual:N2} | {larger:N2} | {larger / usual:F1} |");
        }
    }

    private (double Milliseconds, Fit Fit) Time(Workload work, int size)
    {
        var table = work.Read(size);
        return Timing.Median(TimeSpan.FromSeconds(seconds), () => work.Fit(table));
    }

    private (string Version, double Milliseconds, double Deviance)? RunPeer(Workload work, string path)
    {
        var script = Path.Combine(AppContext.BaseDirectory, "Peers", "peer.R");
        var start = new ProcessStartInfo("Rscript", [script, work.Peer, work.Call, path, $"{seconds}"])
        {
            RedirectStandardOutput = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            var words = process.StandardOutput.ReadToEnd().Split(' ');
            process.WaitForExit();
            return process.ExitCode switch
            {
                0 => (words[0], Number(words[1]), Number(words[2])),
                NotInstalled => null,
                _ => throw new InvalidOperationException($"{work.Peer} failed on {work.Name}."),
            };
        }
        catch (Win32Exception)
        {
            return null;
        }

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
    }
}
