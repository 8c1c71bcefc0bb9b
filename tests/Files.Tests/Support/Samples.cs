using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace Files.Tests;

/// <summary>Data to read, and ways to write them.</summary>
internal static class Samples
{
    public static string GrowthPath => Path.Combine(AppContext.BaseDirectory, "data", "growth-incomplete.csv");

    public static string GrowthText => File.ReadAllText(GrowthPath);

    public static Table Growth => Table.ReadCsv(GrowthPath);

    public static byte[] Fixture(string name) =>
        File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "fixtures", name));

    public static Table Read(byte[] bytes, ReadOptions? options = null) =>
        Table.Read(new MemoryStream(bytes), options ?? new ReadOptions());

    /// <summary>A table with a column x of these cells.</summary>
    public static Table Column(IEnumerable<string> cells, char separator = '\t', ReadOptions? options = null) =>
        Table.Parse(
            $"id{separator}x\n" + string.Concat(cells.Select((cell, row) => $"{row}{separator}\"{cell}\"\n"))
                .Replace("\"NA\"", "NA"),
            options ?? new ReadOptions());

    public static double Day(string date) =>
        (DateTime.Parse(date, CultureInfo.InvariantCulture) - DateTime.UnixEpoch).TotalDays;

    public static byte[] Gzip(byte[] content)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    public static byte[] Zip(params (string Name, string Content)[] files)
    {
        var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach (var (name, content) in files)
            {
                using var entry = archive.CreateEntry(name).Open();
                entry.Write(Encoding.UTF8.GetBytes(content));
            }
        }

        return packed.ToArray();
    }
}

/// <summary>A stream that cannot seek and gives a few bytes at a time.</summary>
internal sealed class Pipe(byte[] bytes) : MemoryStream(bytes)
{
    public override bool CanSeek => false;

    public override int Read(Span<byte> buffer) => base.Read(buffer[..Math.Min(buffer.Length, 7)]);
}
