using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MixedModels.Kernels;

// Loops along rows. A row that is no multiple of the width ends in a vector that overlaps the one before it, and is
// read before that one is written. This needs no masked loads or stores, which ARM lacks and AMD's AVX2 runs slowly.
internal sealed unsafe partial class Microkernels<T, TVector>(Microkernels? narrower) : Microkernels(T.Count, narrower)
    where T : struct, ILanes<TVector>
    where TVector : unmanaged
{
    [MethodImpl(Apart)]
    public override double Dot(double* x, double* y, int length)
    {
        if (length < T.Count)
        {
            var sum = 0.0;
            for (var k = 0; k < length; k++)
            {
                sum += x[k] * y[k];
            }

            return sum;
        }

        var head = Head(length);
        var s0 = T.KeepFirst(T.Multiply(T.Load(x), T.Load(y)), head);
        TVector s1 = default, s2 = default, s3 = default;
        nint i = head;
        for (; i + (4 * T.Count) <= length; i += 4 * T.Count)
        {
            s0 = T.MultiplyAdd(T.Load(x + i), T.Load(y + i), s0);
            s1 = T.MultiplyAdd(T.Load(x + i + T.Count), T.Load(y + i + T.Count), s1);
            s2 = T.MultiplyAdd(T.Load(x + i + (2 * T.Count)), T.Load(y + i + (2 * T.Count)), s2);
            s3 = T.MultiplyAdd(T.Load(x + i + (3 * T.Count)), T.Load(y + i + (3 * T.Count)), s3);
        }

        for (; i < length; i += T.Count)
        {
            s1 = T.MultiplyAdd(T.Load(x + i), T.Load(y + i), s1);
        }

        return T.Sum(T.Add(T.Add(s0, s1), T.Add(s2, s3)));
    }

    [MethodImpl(Apart)]
    public override void AddScaled(double a, double* x, double* y, int length)
    {
        if (length < T.Count)
        {
            for (var k = 0; k < length; k++)
            {
                y[k] = double.MultiplyAddEstimate(a, x[k], y[k]);
            }

            return;
        }

        var scale = T.Broadcast(a);
        nint last = length - T.Count, i = 0;
        var end = T.MultiplyAdd(scale, T.Load(x + last), T.Load(y + last));
        for (; i + T.Count < last; i += 2 * T.Count)
        {
            T.Store(T.MultiplyAdd(scale, T.Load(x + i), T.Load(y + i)), y + i);
            T.Store(T.MultiplyAdd(scale, T.Load(x + i + T.Count), T.Load(y + i + T.Count)), y + i + T.Count);
        }

        if (i < last)
        {
            T.Store(T.MultiplyAdd(scale, T.Load(x + i), T.Load(y + i)), y + i);
        }

        T.Store(end, y + last);
    }

    [MethodImpl(Apart)]
    public override void CopyPanel(in View source, in View target)
    {
        nint last = source.Columns - T.Count, middle = Math.Min(last, T.Count);
        nint fromStep = source.RowStep, toStep = target.RowStep;
        double* from = source.Data, to = target.Data;
        for (var rows = source.Rows; rows > 0; rows--, from += fromStep, to += toStep)
        {
            // The next panel, whose rows are too far apart for the processor to foresee.
            Prefetch(from + (TileVectors * T.Count));
            T.Store(T.Load(from), to);
            T.Store(T.Load(from + middle), to + middle);
            T.Store(T.Load(from + last), to + last);
        }
    }

    [MethodImpl(Apart)]
    public override void Substitute(in View l, in View b)
    {
        // Rows that L lacks repeat its last. Stores run backwards, so that the true row overwrites its repeats.
        int i1 = Math.Min(1, l.Rows - 1), i2 = Math.Min(2, l.Rows - 1), i3 = l.Rows - 1;
        double* b0 = b.Data, b1 = b.At(i1, 0), b2 = b.At(i2, 0), b3 = b.At(i3, 0);
        TVector d0 = T.Broadcast(1 / l[0, 0]), d1 = T.Broadcast(1 / l[i1, i1]);
        TVector d2 = T.Broadcast(1 / l[i2, i2]), d3 = T.Broadcast(1 / l[i3, i3]);
        TVector l10 = T.Broadcast(-l[i1, 0]), l20 = T.Broadcast(-l[i2, 0]), l21 = T.Broadcast(-l[i2, i1]);
        TVector l30 = T.Broadcast(-l[i3, 0]), l31 = T.Broadcast(-l[i3, i1]), l32 = T.Broadcast(-l[i3, i2]);
        TVector y0 = T.Load(b0), y1 = T.Load(b1), y2 = T.Load(b2), y3 = T.Load(b3);
        for (nint j = 0, last = b.Columns - T.Count; ;)
        {
            var x0 = T.Multiply(y0, d0);
            var x1 = T.Multiply(T.MultiplyAdd(l10, x0, y1), d1);
            var x2 = T.Multiply(T.MultiplyAdd(l21, x1, T.MultiplyAdd(l20, x0, y2)), d2);
            var x3 = T.Multiply(T.MultiplyAdd(l32, x2, T.MultiplyAdd(l31, x1, T.MultiplyAdd(l30, x0, y3))), d3);
            var next = Math.Min(j + T.Count, last);
            y0 = T.Load(b0 + next);
            y1 = T.Load(b1 + next);
            y2 = T.Load(b2 + next);
            y3 = T.Load(b3 + next);
            T.Store(x3, b3 + j);
            T.Store(x2, b2 + j);
            T.Store(x1, b1 + j);
            T.Store(x0, b0 + j);
            if (j == last)
            {
                return;
            }

            j = next;
        }
    }

    /// <summary>
    /// Asks for a tile's width of memory ahead of its use. An address outside any array does no harm.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(double* row)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1(row + T.Count);
            Sse.Prefetch1(row + (TileVectors * T.Count) - 1);
        }
    }

    /// <summary>How many entries, from 1 to a full vector, to take first so that whole vectors remain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Head(int length) => ((length - 1) & (T.Count - 1)) + 1;
}
