using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

/// <summary>A matrix in pinned memory, with any steps, so that transposing or reversing it costs nothing.</summary>
internal readonly unsafe struct View(double* data, int rows, int columns, nint rowStep, nint columnStep = 1)
{
    public readonly double* Data = data;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly nint RowStep = rowStep;
    public readonly nint ColumnStep = columnStep;

    public View Transposed => new(Data, Columns, Rows, ColumnStep, RowStep);

    public View RowsReversed => new(At(Rows - 1, 0), Rows, Columns, -RowStep, ColumnStep);

    public View ColumnsReversed => new(At(0, Columns - 1), Rows, Columns, RowStep, -ColumnStep);

    public ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref *At(row, column);
    }

    /// <summary>
    /// The one way from a matrix to pointers. It checks the shape, and that the array holds every entry.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static View Of(in Matrix matrix, double* pinned, int rows, int columns)
    {
        var end = matrix.Offset + ((rows - 1L) * matrix.Stride) + columns;
        var isHeld = rows == 0 || columns == 0
            || (matrix.Offset >= 0 && (matrix.Stride >= columns || rows == 1) && end <= matrix.Data.Length);
        if (matrix.Rows != rows || matrix.Columns != columns || (rows | columns) < 0 || !isHeld)
        {
            Reject(matrix, rows, columns);
        }

        return new(pinned + matrix.Offset, rows, columns, matrix.Stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* At(int row, int column) => Data + (row * RowStep) + (column * ColumnStep);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public View Slice(int row, int column, int rows, int columns) =>
        new(At(row, column), rows, columns, RowStep, ColumnStep);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public View RowRange(int row, int rows) => Slice(row, 0, rows, Columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public View ColumnRange(int column, int columns) => Slice(0, column, Rows, columns);

    [DoesNotReturn]
    private static void Reject(Matrix matrix, int rows, int columns) =>
        throw new ArgumentException(
            matrix.Rows == rows && matrix.Columns == columns
                ? "A matrix reaches outside its array."
                : FormattableString.Invariant(
                    $"A matrix is {matrix.Rows} by {matrix.Columns}, and must be {rows} by {columns}."));
}
