using System.Diagnostics;

namespace MixedModels.Benchmarks;

/// <summary>
/// The time and the peak memory of reading a million rows of ten columns. BenchmarkDotNet would give the bytes
/// allocated rather than the peak, and only a warm time, whereas people read a file once.
/// </summary>
internal static class ReadingCost
{
    private const int Columns = 10;

    public static void Report(bool isQuick)
    {
        var (rows, path) = (isQuick ? 100_000 : 1_000_000, Path.GetTempFileName());
        try
        {
            Write(path, rows);
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            var (heap, resident, clock) = (GC.GetTotalMemory(true), Environment.WorkingSet, Stopwatch.StartNew());
            var table = Table.ReadCsv(path);
            var first = clock.Elapsed.TotalSeconds;
            var peak = Process.GetCurrentProcess().PeakWorkingSet64 - resident;
            var kept = GC.GetTotalMemory(true) - heap;
            clock.Restart();
            Table.ReadCsv(path);
            Console.WriteLine($"""
                {table.RowCount:N0} rows of {Columns} columns, from {new FileInfo(path).Length / 1e6:F0} MB of text
                first read    {first:F2} s
                second read   {clock.Elapsed.TotalSeconds:F2} s
                columns       {rows * Columns * sizeof(double) / 1e6:F0} MB, at 8 bytes a cell
                table         {kept / 1e6:F0} MB
                peak          {peak / 1e6:F0} MB more than the process had before
                """);
        }
        finally
        {
            File.Delete(path);
        }
    }

    /// <summary>Four columns of labels, and six of numbers of which one has every digit.</summary>
    private static void Write(string path, int rows)
    {
        var (random, baseline) = (new Random(1), 0.0);
        using var file = new StreamWriter(path);
        file.WriteLine("subject,site,arm,visit,week,baseline,day,weight,score,y");
        for (var row = 0; row < rows; row++)
        {
            var (subject, visit) = Math.DivRem(row, 8);
            baseline = visit == 0 ? 100 * random.NextDouble() : baseline;
            file.WriteLine(
                $"S{subject},Site {subject % 40},{(subject % 2 == 0 ? "Placebo" : "Active")},V{visit},{4 * visit},"
                + $"{baseline:F2},{(28 * visit) + (5 * random.NextDouble()):F3},{50 + (50 * random.NextDouble()):F4},"
                + $"{random.NextDouble():R},{(random.Next(20) == 0 ? "NA" : $"{100 * random.NextDouble():F3}")}");
        }
    }
}
