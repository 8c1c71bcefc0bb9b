using System.Runtime.Intrinsics;

namespace MixedModels.Kernels;

/// <summary>
/// The few operations that the microkernels need of a vector of doubles, so that each is written once.
/// </summary>
internal unsafe interface ILanes<TVector>
    where TVector : unmanaged
{
    static abstract int Count { get; }

    static abstract TVector Broadcast(double value);

    static abstract TVector Multiply(TVector x, TVector y);

    static abstract TVector Add(TVector x, TVector y);

    /// <summary>x·y + z, fused where the processor can.</summary>
    static abstract TVector MultiplyAdd(TVector x, TVector y, TVector z);

    /// <summary>Zeroes all lanes but the first <paramref name="count"/>.</summary>
    static abstract TVector KeepFirst(TVector x, int count);

    static abstract double Sum(TVector x);

    static abstract TVector Load(double* source);

    static abstract void Store(TVector x, double* target);
}

internal readonly unsafe struct Lanes512 : ILanes<Vector512<double>>
{
    public static int Count => 8;

    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    public static Vector512<double> Multiply(Vector512<double> x, Vector512<double> y) => x * y;

    public static Vector512<double> Add(Vector512<double> x, Vector512<double> y) => x + y;

    public static Vector512<double> MultiplyAdd(Vector512<double> x, Vector512<double> y, Vector512<double> z) =>
        Vector512.MultiplyAddEstimate(x, y, z);

    public static Vector512<double> KeepFirst(Vector512<double> x, int count) =>
        x & Vector512.LessThan(Vector512<long>.Indices, Vector512.Create((long)count)).AsDouble();

    public static double Sum(Vector512<double> x) => Lanes256.Sum(x.GetLower() + x.GetUpper());

    public static Vector512<double> Load(double* source) => Vector512.Load(source);

    public static void Store(Vector512<double> x, double* target) => x.Store(target);
}

internal readonly unsafe struct Lanes256 : ILanes<Vector256<double>>
{
    public static int Count => 4;

    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    public static Vector256<double> Multiply(Vector256<double> x, Vector256<double> y) => x * y;

    public static Vector256<double> Add(Vector256<double> x, Vector256<double> y) => x + y;

    public static Vector256<double> MultiplyAdd(Vector256<double> x, Vector256<double> y, Vector256<double> z) =>
        Vector256.MultiplyAddEstimate(x, y, z);

    public static Vector256<double> KeepFirst(Vector256<double> x, int count) =>
        x & Vector256.LessThan(Vector256<long>.Indices, Vector256.Create((long)count)).AsDouble();

    public static double Sum(Vector256<double> x) => Vector128.Sum(x.GetLower() + x.GetUpper());

    public static Vector256<double> Load(double* source) => Vector256.Load(source);

    public static void Store(Vector256<double> x, double* target) => x.Store(target);
}

internal readonly unsafe struct Lanes128 : ILanes<Vector128<double>>
{
    public static int Count => 2;

    public static Vector128<double> Broadcast(double value) => Vector128.Create(value);

    public static Vector128<double> Multiply(Vector128<double> x, Vector128<double> y) => x * y;

    public static Vector128<double> Add(Vector128<double> x, Vector128<double> y) => x + y;

    public static Vector128<double> MultiplyAdd(Vector128<double> x, Vector128<double> y, Vector128<double> z) =>
        Vector128.MultiplyAddEstimate(x, y, z);

    public static Vector128<double> KeepFirst(Vector128<double> x, int count) =>
        x & Vector128.LessThan(Vector128<long>.Indices, Vector128.Create((long)count)).AsDouble();

    public static double Sum(Vector128<double> x) => Vector128.Sum(x);

    public static Vector128<double> Load(double* source) => Vector128.Load(source);

    public static void Store(Vector128<double> x, double* target) => x.Store(target);
}

internal readonly unsafe struct Lanes64 : ILanes<double>
{
    public static int Count => 1;

    public static double Broadcast(double value) => value;

    public static double Multiply(double x, double y) => x * y;

    public static double Add(double x, double y) => x + y;

    public static double MultiplyAdd(double x, double y, double z) => double.MultiplyAddEstimate(x, y, z);

    public static double KeepFirst(double x, int count) => count > 0 ? x : 0;

    public static double Sum(double x) => x;

    public static double Load(double* source) => *source;

    public static void Store(double x, double* target) => *target = x;
}
