using System.Globalization;

namespace MixedModels.Plotting;

/// <summary>Where a column's values lie along x: at themselves if all are different numbers, or else evenly.</summary>
internal sealed class Positions(string[] values)
{
    /// <summary>More are better listed.</summary>
    public const int Most = 30;

    private readonly double[] numbers = Array.ConvertAll(values, value =>
        double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN);

    public bool AreNumbers => numbers.Length > 1 && numbers.Where(double.IsFinite).Distinct().Count() == numbers.Length;

    public Scale Scale => AreNumbers ? Scale.At(numbers) : Scale.Of(values);

    public double this[string value] =>
        AreNumbers ? numbers[Array.IndexOf(values, value)] : Array.IndexOf(values, value);
}
