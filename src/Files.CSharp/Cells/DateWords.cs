namespace MixedModels.Files;

/// <summary>The words in dates. They are listed here, so that no culture's data is involved.</summary>
internal static class DateWords
{
    /// <summary>In English, German, French, Spanish, Italian, Portuguese and Dutch.</summary>
    private static readonly string[] MonthNames =
    [
        "january januar jänner janvier enero gennaio janeiro januari",
        "february februar février febrero febbraio fevereiro februari",
        "march märz mrz mars marzo março maart mrt",
        "april avril abril aprile",
        "may mai mayo maggio maio mei",
        "june juni juin junio giugno junho",
        "july juli juillet julio luglio julho",
        "august août agosto augustus",
        "september septembre septiembre settembre setembro",
        "october oktober octobre octubre ottobre outubro",
        "november novembre noviembre novembro",
        "december dezember décembre diciembre dicembre dezembro",
    ];

    private static readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> Months =
        Abbreviations().GetAlternateLookup<ReadOnlySpan<char>>();

    private static readonly string[] Fillers =
    [
        "st", "nd", "rd", "th", "er", "of", "de", "mon", "tue", "wed", "thu", "fri", "sat", "sun",
        "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday",
    ];

    /// <summary>The month, from 1, whose name starts with these three letters or more; or else 0.</summary>
    public static int Month(ReadOnlySpan<char> word) =>
        word.Length >= 3 && !char.IsAsciiDigit(word[0]) && Months.TryGetValue(word, out var month) ? month : 0;

    /// <summary>Whether the word adds nothing to a date, as in <c>Monday, 2nd of March 2020</c>.</summary>
    public static bool IsFiller(ReadOnlySpan<char> word)
    {
        for (var k = 0; k < Fillers.Length && word.Length > 1 && !char.IsAsciiDigit(word[0]); k++)
        {
            if (word.Equals(Fillers[k], StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>One that two months share, as juin and juillet share jui, is neither.</summary>
    private static Dictionary<string, int> Abbreviations()
    {
        var months = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        for (var month = 1; month <= MonthNames.Length; month++)
        {
            foreach (var name in MonthNames[month - 1].Split(' '))
            {
                for (var length = 3; length <= name.Length; length++)
                {
                    months[name[..length]] = months.GetValueOrDefault(name[..length], month) == month ? month : 0;
                }
            }
        }

        return months;
    }
}
