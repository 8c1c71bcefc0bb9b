using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

// Products, a tile of four rows at a time. A last tile with fewer rows repeats one, and does not store the repeats.
internal sealed unsafe partial class Microkernels<T, TVector>
{
    [MethodImpl(Apart)]
    public override void MultiplyNarrow(in Panel panel) => MultiplyOuter(in panel, wide: false);

    [MethodImpl(Apart)]
    public override void MultiplyWide(in Panel panel) => MultiplyOuter(in panel, wide: true);

    [MethodImpl(Apart)]
    public override void MultiplyDeep(in Panel panel)
    {
        var sums = stackalloc double[TileRows * TileVectors];
        for (var row = 0; row < panel.Rows; row += TileRows)
        {
            var rows = Math.Min(TileRows, panel.Rows - row);
            InnerProducts(in panel, panel.A + (row * panel.ARowStep), rows, sums);
            for (var i = 0; i < rows; i++)
            {
                var c = panel.C + ((row + i) * panel.CRowStep);
                for (var j = 0; j < panel.Columns; j++)
                {
                    c[j] = (panel.Alpha * sums[(i * TileVectors) + j]) + (panel.Beta == 0 ? 0 : panel.Beta * c[j]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MultiplyOuter(in Panel panel, bool wide)
    {
        nint last = panel.Columns - T.Count;
        double* tile = panel.A, c = panel.C;
        for (var rows = panel.Rows; rows > 0; rows -= TileRows, tile += panel.ATileStep)
        {
            if (panel.Depth >= 32)
            {
                Prefetch(c);
                Prefetch(c + panel.CRowStep);
                Prefetch(c + (2 * panel.CRowStep));
                Prefetch(c + (3 * panel.CRowStep));
            }

            var a1 = rows > 1 ? panel.ARowStep : 0;
            var a2 = rows > 2 ? 2 * a1 : 0;
            var a3 = rows > 3 ? 3 * a1 : 0;
            TVector c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
            TVector c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
            double* a = tile, b = panel.B;
            nint aStep = panel.ADepthStep, bStep = panel.BStep;
            for (var k = panel.Depth; k > 0; k--, a += aStep, b += bStep)
            {
                TVector b0 = T.Load(b), b1 = wide ? T.Load(b + T.Count) : default, b2 = T.Load(b + last);
                var x = T.Broadcast(*a);
                c00 = T.MultiplyAdd(x, b0, c00);
                c01 = wide ? T.MultiplyAdd(x, b1, c01) : default;
                c02 = T.MultiplyAdd(x, b2, c02);
                x = T.Broadcast(a[a1]);
                c10 = T.MultiplyAdd(x, b0, c10);
                c11 = wide ? T.MultiplyAdd(x, b1, c11) : default;
                c12 = T.MultiplyAdd(x, b2, c12);
                x = T.Broadcast(a[a2]);
                c20 = T.MultiplyAdd(x, b0, c20);
                c21 = wide ? T.MultiplyAdd(x, b1, c21) : default;
                c22 = T.MultiplyAdd(x, b2, c22);
                x = T.Broadcast(a[a3]);
                c30 = T.MultiplyAdd(x, b0, c30);
                c31 = wide ? T.MultiplyAdd(x, b1, c31) : default;
                c32 = T.MultiplyAdd(x, b2, c32);
            }

            var step = panel.CRowStep;
            StoreRow(in panel, wide, c, last, c00, c01, c02);
            if (rows > 1)
            {
                StoreRow(in panel, wide, c + step, last, c10, c11, c12);
            }

            if (rows > 2)
            {
                StoreRow(in panel, wide, c + (2 * step), last, c20, c21, c22);
            }

            if (rows > 3)
            {
                StoreRow(in panel, wide, c + (3 * step), last, c30, c31, c32);
            }

            c += TileRows * step;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreRow(in Panel panel, bool wide, double* c, nint last, TVector x0, TVector x1, TVector x2)
    {
        var scale = T.Broadcast(panel.Alpha);
        x0 = T.Multiply(scale, x0);
        x1 = wide ? T.Multiply(scale, x1) : default;
        x2 = T.Multiply(scale, x2);
        if (panel.Beta != 0)
        {
            scale = T.Broadcast(panel.Beta);
            x0 = T.MultiplyAdd(scale, T.Load(c), x0);
            x1 = wide ? T.MultiplyAdd(scale, T.Load(c + T.Count), x1) : default;
            x2 = T.MultiplyAdd(scale, T.Load(c + last), x2);
        }

        T.Store(x0, c);
        if (wide)
        {
            T.Store(x1, c + T.Count);
        }

        T.Store(x2, c + last);
    }

    [MethodImpl(Apart)]
    private static void InnerProducts(in Panel panel, double* a0, int rows, double* sums)
    {
        var a1 = rows > 1 ? a0 + panel.ARowStep : a0;
        var a2 = rows > 2 ? a1 + panel.ARowStep : a0;
        var a3 = rows > 3 ? a2 + panel.ARowStep : a0;
        var b0 = panel.B;
        var b1 = panel.Columns > 1 ? b0 + panel.BStep : b0;
        var b2 = panel.Columns > 2 ? b1 + panel.BStep : b0;
        var head = Head(panel.Depth);
        var y0 = T.KeepFirst(T.Load(b0), head);
        var y1 = T.KeepFirst(T.Load(b1), head);
        var y2 = T.KeepFirst(T.Load(b2), head);
        TVector c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
        TVector c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
        for (nint k = 0, next = head, depth = panel.Depth; ; k = next, next += T.Count)
        {
            var x = T.Load(a0 + k);
            c00 = T.MultiplyAdd(x, y0, c00);
            c01 = T.MultiplyAdd(x, y1, c01);
            c02 = T.MultiplyAdd(x, y2, c02);
            x = T.Load(a1 + k);
            c10 = T.MultiplyAdd(x, y0, c10);
            c11 = T.MultiplyAdd(x, y1, c11);
            c12 = T.MultiplyAdd(x, y2, c12);
            x = T.Load(a2 + k);
            c20 = T.MultiplyAdd(x, y0, c20);
            c21 = T.MultiplyAdd(x, y1, c21);
            c22 = T.MultiplyAdd(x, y2, c22);
            x = T.Load(a3 + k);
            c30 = T.MultiplyAdd(x, y0, c30);
            c31 = T.MultiplyAdd(x, y1, c31);
            c32 = T.MultiplyAdd(x, y2, c32);
            if (next == depth)
            {
                break;
            }

            y0 = T.Load(b0 + next);
            y1 = T.Load(b1 + next);
            y2 = T.Load(b2 + next);
        }

        StoreSums(sums, c00, c01, c02);
        StoreSums(sums + TileVectors, c10, c11, c12);
        StoreSums(sums + (2 * TileVectors), c20, c21, c22);
        StoreSums(sums + (3 * TileVectors), c30, c31, c32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreSums(double* sums, TVector x0, TVector x1, TVector x2)
    {
        sums[0] = T.Sum(x0);
        sums[1] = T.Sum(x1);
        sums[2] = T.Sum(x2);
    }
}
