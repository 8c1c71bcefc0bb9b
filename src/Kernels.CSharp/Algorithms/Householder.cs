namespace MixedModels.Kernels;

/// <summary>Updates a QR factor by panels of reflections, each panel applied to the rest as two products.</summary>
internal static unsafe class Householder
{
    /// <summary>A sum of squares so near underflow that its reflection would not be orthogonal.</summary>
    private const double Negligible = 1e-290;

    private const int MaxWidth = 12;

    /// <summary>As <see cref="Dense.UpdateQr"/>.</summary>
    public static void Update(in Execution run, in View r, in View a)
    {
        var width = a.Columns < 16 ? r.Rows : r.Rows < 48 ? 3 : r.Rows < 128 ? 6 : MaxWidth;
        var heads = stackalloc double[MaxWidth];
        var scales = stackalloc double[MaxWidth];
        var stack = stackalloc double[Scratch.OnStack];
        using var scratch = new Scratch(stack, (long)MaxWidth * r.Rows);
        var j = 0;
        for (; r.Rows - j > width + 2; j += width)
        {
            for (var t = 0; t < width; t++)
            {
                (heads[t], scales[t]) = Reflect(run.Kernels, r, a, j + t, j + width);
            }

            var rest = r.Rows - j;
            var steps = new View(scratch.Data, rest, width, width);
            Apply(run, r.Slice(j, j, width, rest), a.RowRange(j, rest), heads, scales, steps);
        }

        for (; j < r.Rows; j++)
        {
            Reflect(run.Kernels, r, a, j, r.Rows);
        }
    }

    /// <summary>
    /// Folds A's row j into R by the reflection I + scale·vv′ with v = (head, that row), and reflects the rows from
    /// there up to <paramref name="end"/>.
    /// </summary>
    private static (double Head, double Scale) Reflect(Microkernels kernels, in View r, in View a, int j, int end)
    {
        var v = a.At(j, 0);
        var below = kernels.Dot(v, v, a.Columns);
        if (below < Negligible)
        {
            return (0, 0);
        }

        var norm = -Math.CopySign(Math.Sqrt((r[j, j] * r[j, j]) + below), r[j, j]);
        var head = r[j, j] - norm;
        var scale = 1 / (norm * head);
        r[j, j] = norm;
        for (var k = j + 1; k < end; k++)
        {
            var step = scale * ((head * r[j, k]) + kernels.Dot(v, a.At(k, 0), a.Columns));
            r[j, k] += step * head;
            kernels.AddScaled(step, v, a.At(k, 0), a.Columns);
        }

        return (head, scale);
    }

    // A's first rows are the panel's vectors. Their products with each other say how each reflection changes what the
    // later ones meet, so the other rows are read only once and written only once.
    private static void Apply(in Execution run, in View r, in View a, double* heads, double* scales, in View steps)
    {
        int width = r.Rows, rest = a.Rows - width;
        var vectors = a.RowRange(0, width);
        Product.Full(run, 1, a, vectors.Transposed, 0, steps);
        for (var k = width; k < a.Rows; k++)
        {
            var step = steps.At(k, 0);
            for (var t = 0; t < width; t++)
            {
                var sum = (heads[t] * r[t, k]) + step[t];
                var overlap = steps.At(t, 0);
                for (var s = 0; s < t; s++)
                {
                    sum += step[s] * overlap[s];
                }

                step[t] = scales[t] * sum;
                r[t, k] += step[t] * heads[t];
            }
        }

        Product.Full(run, 1, steps.RowRange(width, rest), vectors, 1, a.RowRange(width, rest));
    }
}
