using System.Numerics;

namespace MixedModels.Kernels;

/// <summary>Arithmetic entry by entry, for many small problems laid side by side across vector lanes.</summary>
internal static class Lanes
{
    /// <summary>z += a·x∘y.</summary>
    public static void AddProducts(double a, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> z)
    {
        var i = 0;
        for (; i <= z.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(z[i..]) + (a * new Vector<double>(x[i..]) * new Vector<double>(y[i..]))).CopyTo(z[i..]);
        }

        for (; i < z.Length; i++)
        {
            z[i] += a * x[i] * y[i];
        }
    }

    /// <summary>Divides z by x.</summary>
    public static void Divide(Span<double> z, ReadOnlySpan<double> x)
    {
        var i = 0;
        for (; i <= z.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(z[i..]) / new Vector<double>(x[i..])).CopyTo(z[i..]);
        }

        for (; i < z.Length; i++)
        {
            z[i] /= x[i];
        }
    }

    /// <summary>Replaces z by its square root.</summary>
    public static void Sqrt(Span<double> z)
    {
        var i = 0;
        for (; i <= z.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector.SquareRoot(new Vector<double>(z[i..])).CopyTo(z[i..]);
        }

        for (; i < z.Length; i++)
        {
            z[i] = Math.Sqrt(z[i]);
        }
    }
}
