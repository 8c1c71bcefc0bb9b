using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

/// <summary>Loops over a code for each row, where a negative code means none.</summary>
/// <remarks>
/// They run once a fit, so the runtime would leave them unoptimised for hundreds of fits, and F# cannot ask otherwise.
/// </remarks>
internal static class Codes
{
    private const MethodImplOptions AtOnce = MethodImplOptions.AggressiveOptimization;

    /// <summary>The value of each row's code.</summary>
    [MethodImpl(AtOnce)]
    public static T[] LookUp<T>(int[] codes, T[] values, T none)
    {
        var found = new T[codes.Length];
        for (var row = 0; row < codes.Length; row++)
        {
            found[row] = codes[row] < 0 ? none : values[codes[row]];
        }

        return found;
    }

    /// <summary>Whether each code has a row.</summary>
    [MethodImpl(AtOnce)]
    public static bool[] Used(int[] codes, int count)
    {
        var used = new bool[count];
        foreach (var code in codes)
        {
            if (code >= 0)
            {
                used[code] = true;
            }
        }

        return used;
    }

    /// <summary>The places that have this mark.</summary>
    [MethodImpl(AtOnce)]
    public static int[] Where(bool[] marks, bool wanted)
    {
        var places = new int[marks.AsSpan().Count(wanted)];
        for (int place = 0, next = 0; next < places.Length; place++)
        {
            places[next] = place;
            next += marks[place] == wanted ? 1 : 0;
        }

        return places;
    }

    /// <summary>A stable counting sort. The zeroed starts get each code's first place, and then the end.</summary>
    [MethodImpl(AtOnce)]
    public static int[] Sort(int[] codes, int[] starts)
    {
        foreach (var code in codes)
        {
            starts[code]++;
        }

        for (var code = 1; code < starts.Length; code++)
        {
            starts[code] += starts[code - 1];
        }

        var rows = new int[codes.Length];
        for (var row = rows.Length - 1; row >= 0; row--)
        {
            rows[--starts[codes[row]]] = row;
        }

        return rows;
    }

    /// <summary>Adds a digit of this stride to each code. One digit is skipped, and its rows get no code.</summary>
    [MethodImpl(AtOnce)]
    public static void AddDigits(int[] digits, int skipped, int stride, int[] codes)
    {
        for (var row = 0; row < codes.Length; row++)
        {
            var digit = digits[row];
            codes[row] = digit == skipped || codes[row] < 0
                ? -1
                : codes[row] + (stride * (digit > skipped ? digit - 1 : digit));
        }
    }
}
