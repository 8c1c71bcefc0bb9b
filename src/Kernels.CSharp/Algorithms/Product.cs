using System.Runtime.CompilerServices;

using static MixedModels.Kernels.Microkernels;

namespace MixedModels.Kernels;

/// <summary>C = α·AB + β·C, blocked for the caches. C's rows are contiguous.</summary>
internal static unsafe class Product
{
    // A block of A stays in the second-level cache, and a panel of B in the first.
    private const int BlockRows = 128;
    private const int BlockColumns = 768;
    private const int BlockDepth = 256;
    private const int PanelSize = BlockDepth * 12;

    /// <summary>Multiply-adds below which threads cost more than they save.</summary>
    private const double WorthSharing = 4e6;

    /// <summary>Stands for a diagonal so far to the right that all of C is below it.</summary>
    private const int Whole = int.MaxValue / 2;

    public static void Full(in Execution run, double alpha, in View a, in View b, double beta, in View c) =>
        Compute(run, alpha, a, b, beta, c, Whole);

    /// <summary>Computes C's lower triangle, and leaves anything above it.</summary>
    public static void Lower(in Execution run, double alpha, in View a, in View b, double beta, in View c) =>
        Compute(run, alpha, a, b, beta, c, 0);

    // Entry (i, j) is wanted where j ≤ i + diagonal.
    private static void Compute(
        in Execution run, double alpha, in View a, in View b, double beta, in View c, int diagonal)
    {
        if (c.Rows == 0 || c.Columns == 0)
        {
            return;
        }

        if (c.Columns == 1 && c.Rows > 1 && c.RowStep == 1 && a.RowStep == 1)
        {
            Compute(run, alpha, b.Transposed, a.Transposed, beta, new View(c.Data, 1, c.Rows, c.Rows), Whole);
        }
        else if (c.Rows == 1 && b.ColumnStep == 1 && c.Columns >= 32)
        {
            CombineRows(run.Kernels, alpha, a, b, beta, c);
        }
        else if (c.Rows <= BlockRows && c.Columns <= BlockColumns)
        {
            Block(run.Kernels, alpha, a, b, beta, c, diagonal);
        }
        else
        {
            Blocks(run, alpha, a, b, beta, c, diagonal);
        }
    }

    private static void Blocks(Execution run, double alpha, View a, View b, double beta, View c, int diagonal)
    {
        int down = ((c.Rows - 1) / BlockRows) + 1, across = ((c.Columns - 1) / BlockColumns) + 1;
        var isLarge = (double)c.Rows * c.Columns * a.Columns > WorthSharing;
        (isLarge ? run : run.Serial).For(down * across, index =>
        {
            int i = (down - 1 - (index / across)) * BlockRows, j = index % across * BlockColumns;
            int rows = Math.Min(BlockRows, c.Rows - i), columns = Math.Min(BlockColumns, c.Columns - j);
            var shifted = diagonal == Whole ? Whole : diagonal + i - j;
            columns = Math.Min(columns, rows + shifted);
            if (columns > 0)
            {
                var part = c.Slice(i, j, rows, columns);
                Block(run.Kernels, alpha, a.RowRange(i, rows), b.ColumnRange(j, columns), beta, part, shifted);
            }
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Block(
        Microkernels kernels, double alpha, in View a, in View b, double beta, in View c, int diagonal)
    {
        var depth = a.Columns;

        // Inner products end in sums across lanes, which pays where it saves transposing B for few rows of C.
        var isDeep = c.Columns < 4 || (depth >= (2 * c.Rows) + 16 && (c.Rows <= 64 || c.Columns <= 12));
        if (a.ColumnStep == 1 && b.RowStep == 1 && depth >= 8 && isDeep)
        {
            InnerProducts(kernels, alpha, a, b, beta, c, diagonal);
            return;
        }

        kernels = kernels.Within(Math.Max(c.Columns - 1, Math.Min(c.Columns, 2)));
        var packsA = Math.Abs(a.ColumnStep) * depth > 8 * PanelSize && c.Columns >= 48;
        var packsB = b.ColumnStep != 1 || (Math.Abs(b.RowStep) * depth > 2 * PanelSize && c.Rows >= 48);
        if (packsA || packsB || depth > BlockDepth)
        {
            Packed(kernels, alpha, a, b, beta, c, diagonal, packsA, packsB);
        }
        else
        {
            OuterProducts(kernels, alpha, a, TileRows * a.RowStep, b, null, beta, c, diagonal);
        }
    }

    private static void Packed(
        Microkernels kernels,
        double alpha,
        in View a,
        in View b,
        double beta,
        in View c,
        int diagonal,
        bool packsA,
        bool packsB)
    {
        var limit = Math.Min(BlockDepth, PanelSize / (TileVectors * kernels.Lanes));
        var passes = (Math.Max(a.Columns - 1, 0) / limit) + 1;
        var step = (a.Columns + passes - 1) / passes;
        var stack = stackalloc double[PanelSize + Scratch.Line];
        var panel = packsB ? Scratch.Align(stack) : null;
        var small = stackalloc double[Scratch.OnStack];
        using var tiles = new Scratch(small, packsA ? (c.Rows + TileRows) * step : 0);
        var k = 0;
        do
        {
            var depth = Math.Min(step, a.Columns - k);
            var left = a.ColumnRange(k, depth);
            var tileStep = TileRows * left.RowStep;
            if (packsA)
            {
                PackTiles(left, tiles.Data);
                left = new View(tiles.Data, left.Rows, depth, 1, TileRows);
                tileStep = TileRows * depth;
            }

            OuterProducts(kernels, alpha, left, tileStep, b.RowRange(k, depth), panel, k == 0 ? beta : 1, c, diagonal);
            k += step;
        }
        while (k < a.Columns);
    }

    /// <summary>Lays out each tile's rows of A in the order that they are read.</summary>
    private static void PackTiles(in View a, double* tiles)
    {
        const int Strip = 16;
        for (var k = 0; k < a.Columns; k += Strip)
        {
            var depth = Math.Min(Strip, a.Columns - k);
            for (var i = 0; i < a.Rows; i += TileRows)
            {
                var rows = Math.Min(TileRows, a.Rows - i);
                var tile = new View(tiles + (i * a.Columns) + (k * TileRows), rows, depth, 1, TileRows);
                Copying.Copy(a.Slice(i, k, rows, depth), tile);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OuterProducts(
        Microkernels kernels,
        double alpha,
        in View a,
        nint tileStep,
        in View b,
        double* packed,
        double beta,
        in View c,
        int diagonal)
    {
        var panel = Start(alpha, a, beta, c);
        panel.ATileStep = tileStep;
        panel.BStep = packed == null ? b.RowStep : TileVectors * kernels.Lanes;
        int narrow = 2 * kernels.Lanes, wide = TileVectors * kernels.Lanes;
        for (var j = 0; j < c.Columns; j += panel.Columns)
        {
            // The last panel must be wider than a vector, so the one before it may have to be narrow.
            var left = c.Columns - j;
            panel.Columns = left <= wide ? left : left <= 2 * narrow ? narrow : wide;
            var tile = Math.Max(0, j - diagonal) / TileRows;
            panel.Rows = c.Rows - (tile * TileRows);
            panel.A = a.Data + (tile * tileStep);
            panel.B = packed == null ? b.Data + j : Pack(kernels, b.ColumnRange(j, panel.Columns), packed);
            panel.C = c.At(tile * TileRows, j);
            if (panel.Columns > narrow)
            {
                kernels.MultiplyWide(in panel);
            }
            else
            {
                kernels.MultiplyNarrow(in panel);
            }
        }
    }

    private static double* Pack(Microkernels kernels, in View b, double* packed)
    {
        var target = new View(packed, b.Rows, b.Columns, TileVectors * kernels.Lanes);
        if (b.ColumnStep == 1)
        {
            kernels.CopyPanel(b, target);
        }
        else
        {
            Copying.Copy(b.Transposed, target.Transposed);
        }

        return packed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void InnerProducts(
        Microkernels kernels, double alpha, in View a, in View b, double beta, in View c, int diagonal)
    {
        var panel = Start(alpha, a, beta, c);
        panel.BStep = b.ColumnStep;
        for (var k = 0; k < a.Columns; k += panel.Depth, panel.Beta = 1)
        {
            panel.Depth = a.Columns - k < 3 * BlockDepth ? a.Columns - k : 2 * BlockDepth;
            for (var j = 0; j < c.Columns; j += TileVectors)
            {
                var i = Math.Max(0, j - diagonal);
                panel.Rows = c.Rows - i;
                panel.Columns = Math.Min(TileVectors, c.Columns - j);
                panel.A = a.At(i, k);
                panel.B = b.At(k, j);
                panel.C = c.At(i, j);
                kernels.MultiplyDeep(in panel);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CombineRows(Microkernels kernels, double alpha, in View a, in View b, double beta, in View c)
    {
        foreach (ref var entry in new Span<double>(c.Data, c.Columns))
        {
            entry = beta == 0 ? 0 : beta * entry;
        }

        for (var k = 0; k < b.Rows; k++)
        {
            kernels.AddScaled(alpha * a[0, k], b.At(k, 0), c.Data, c.Columns);
        }
    }

    private static Panel Start(double alpha, in View a, double beta, in View c) => new()
    {
        Alpha = alpha,
        Beta = beta,
        Depth = a.Columns,
        ARowStep = a.RowStep,
        ADepthStep = a.ColumnStep,
        CRowStep = c.RowStep,
    };
}
