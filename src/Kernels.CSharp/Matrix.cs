using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

/// <summary>A row-major view of an array. Slices share their storage.</summary>
internal readonly struct Matrix(double[] data, int offset, int rows, int columns, int stride)
{
    // Fields, since code that is not yet optimised would pay a call for each property.
    public readonly double[] Data = data;
    public readonly int Offset = offset;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly int Stride = stride;

    /// <summary>A new matrix of zeros.</summary>
    public Matrix(int rows, int columns)
        : this(new double[checked(rows * columns)], 0, rows, columns, columns)
    {
    }

    public double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Data[Offset + (row * Stride) + column];
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => Data[Offset + (row * Stride) + column] = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row) => Data.AsSpan(Offset + (row * Stride), Columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix Slice(int row, int column, int rows, int columns) =>
        new(Data, Offset + (row * Stride) + column, rows, columns, Stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix RowRange(int row, int rows) => Slice(row, 0, rows, Columns);

    /// <summary>The same storage in another shape. The rows must lie end to end.</summary>
    public Matrix Reshape(int rows, int columns) =>
        (Stride == Columns || Rows <= 1) && rows * columns == Rows * Columns
            ? new(Data, Offset, rows, columns, columns)
            : throw new InvalidOperationException("Only a contiguous matrix of the same size can be reshaped.");

    public void CopyTo(Matrix target)
    {
        if (Stride == Columns && target.Stride == Columns && target.Rows >= Rows)
        {
            Data.AsSpan(Offset, Rows * Columns).CopyTo(target.Data.AsSpan(target.Offset));
            return;
        }

        for (var row = 0; row < Rows; row++)
        {
            Row(row).CopyTo(target.Row(row));
        }
    }

    public Matrix Copy() => Workspace.Heap.Copy(this);
}
