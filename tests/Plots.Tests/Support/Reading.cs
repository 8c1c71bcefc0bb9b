using System.Xml.Linq;

namespace Plots.Tests;

/// <summary>What a plot shows.</summary>
internal static class Reading
{
    /// <summary>Every piece of text in the SVG, which must be well-formed.</summary>
    public static string[] Texts(this Plot plot) =>
        [
            .. XElement
                .Parse(plot.ToSvg())
                .Elements()
                .Where(each => each.Name.LocalName == "text")
                .Select(each => each.Value),
        ];

    public static T[] Marks<T>(this Plot plot, int panel = 0) => [.. plot.Figure.Panels[panel].Marks.OfType<T>()];

    public static void AreNear(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => a == b || Math.Abs(a - b) <= tolerance);
}
