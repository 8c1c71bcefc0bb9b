namespace Files.Tests;

internal static class Expect
{
    /// <summary>The table has the growth data, cell for cell.</summary>
    public static void Growth(Table table)
    {
        var rows = Samples.GrowthText.TrimEnd().Split('\n')[1..].Select(row => row.Split(','));
        Assert.Equal(rows.Select(row => row[0]), table.Labels("subject"));
        Assert.Equal(rows.Select(row => row[1]), table.Labels("sex"));
        Assert.Equal(rows.Select(row => Number(row[2])), table.Numbers("age"));
        Assert.Equal(rows.Select(row => Number(row[3])), table.Numbers("distance"));
    }

    /// <summary>The input is refused, with a message that has each of the words.</summary>
    public static void Refused(Func<object> action, params string[] words)
    {
        var message = Assert.Throws<InputException>(action).Message;
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
    }

    public static void Noted(Table table, string words) =>
        Assert.Contains(words, string.Join(' ', table.Notes), StringComparison.Ordinal);

    private static double Number(string text) =>
        double.TryParse(text, System.Globalization.CultureInfo.InvariantCulture, out var value) ? value : double.NaN;
}
