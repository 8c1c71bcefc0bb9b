using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

/// <summary>
/// Where the entries of a sparse Cholesky factor lie. It also lays out any symmetric matrix with that pattern.
/// </summary>
/// <remarks>
/// Columns are numbered in the order of elimination. Each supernode has a square corner on the diagonal, and a panel of
/// rows below it. In an array of values all the panels come first, so that a shorter array can hold them alone.
/// </remarks>
internal sealed class SparsePattern
{
    private readonly int[] firsts;
    private readonly int[] owners;
    private readonly int[] panels;
    private readonly int[] corners;
    private readonly int[][] rows;
    private readonly Update[][] updates;

    public SparsePattern(Elimination plan)
    {
        Count = plan.Supernodes.Count;
        NodeSizes = plan.Sizes;
        NodeColumns = new int[NodeSizes.Length];
        Supernodes = plan.Supernodes;
        owners = new int[NodeSizes.Sum()];
        firsts = new int[Count + 1];
        for (int s = 0, column = 0; s < Count; firsts[++s] = column)
        {
            foreach (var node in Supernodes[s])
            {
                NodeColumns[node] = column;
                owners.AsSpan(column, NodeSizes[node]).Fill(s);
                column += NodeSizes[node];
                LargestNode = Math.Max(LargestNode, NodeSizes[node]);
            }
        }

        (rows, updates) = Fill(plan.Graph);
        (panels, corners) = (new int[Count + 1], new int[Count + 1]);
        for (var s = 0; s < Count; s++)
        {
            panels[s + 1] = checked(panels[s] + (Width(s) * rows[s].Length));
        }

        corners[0] = panels[Count];
        for (var s = 0; s < Count; s++)
        {
            corners[s + 1] = checked(corners[s] + (Width(s) * Width(s)));
        }
    }

    /// <summary>The number of supernodes.</summary>
    public int Count { get; }

    public int Order => owners.Length;

    /// <summary>The length of an array of values.</summary>
    public int Entries => corners[Count];

    /// <summary>The length of an array of the panels alone.</summary>
    public int PanelEntries => panels[Count];

    public Graph Supernodes { get; }

    /// <summary>Each node's first column.</summary>
    public int[] NodeColumns { get; }

    public int[] NodeSizes { get; }

    public int LargestNode { get; }

    public int First(int s) => firsts[s];

    public int Width(int s) => firsts[s + 1] - firsts[s];

    /// <summary>The rows of a supernode's panel, ascending.</summary>
    public int[] Rows(int s) => rows[s];

    /// <summary>The panels that have rows among a supernode's columns.</summary>
    public Update[] Updates(int s) => updates[s];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix Corner(double[] values, int s) => new(values, corners[s], Width(s), Width(s), Width(s));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix Panel(double[] values, int s) => new(values, panels[s], rows[s].Length, Width(s), Width(s));

    /// <summary>Where the entry for two columns lies in the lower triangle.</summary>
    public int Place(int i, int j)
    {
        var (row, column) = i >= j ? (i, j) : (j, i);
        return RowOrigin(owners[column], row) + column;
    }

    /// <summary>Whether the pattern has an entry for two columns.</summary>
    public bool Holds(int i, int j)
    {
        int s = owners[Math.Min(i, j)], row = Math.Max(i, j);
        return row < firsts[s + 1] || Find(rows[s], row) >= 0;
    }

    /// <summary>Sets origins[row] so that a supernode's entry (row, column) lies at origins[row] + column.</summary>
    public void Locate(int s, int[] origins)
    {
        int first = firsts[s], width = Width(s);
        for (var i = 0; i < width; i++)
        {
            origins[first + i] = corners[s] + (i * width) - first;
        }

        for (var i = 0; i < rows[s].Length; i++)
        {
            origins[rows[s][i]] = panels[s] + (i * width) - first;
        }
    }

    /// <summary>Adds a multiple of the lower triangle of a matrix over a clique's columns, which ascend.</summary>
    public void AddClique(int[] columns, double scale, Matrix block, double[] values) =>
        VisitClique(columns, (i, first, end, origin) =>
        {
            for (var j = first; j < end; j++)
            {
                values[origin + columns[j]] += scale * block[i, j];
            }
        });

    /// <summary>The symmetric matrix over a clique's columns, which ascend.</summary>
    public Matrix Clique(int[] columns, double[] values)
    {
        var block = new Matrix(columns.Length, columns.Length);
        VisitClique(columns, (i, first, end, origin) =>
        {
            for (var j = first; j < end; j++)
            {
                block[i, j] = block[j, i] = values[origin + columns[j]];
            }
        });
        return block;
    }

    // A binary search without branches, since they could not be predicted. A missing row gives -1.
    private static int Find(int[] rows, int row)
    {
        var first = 0;
        for (var count = rows.Length; count > 1; count -= count / 2)
        {
            first += (count / 2) & ~((row - rows[first + (count / 2)]) >> 31);
        }

        return first < rows.Length && rows[first] == row ? first : -1;
    }

    // Each visit is to one row's entries within one supernode, so that the row is searched for only once.
    private void VisitClique(int[] columns, Action<int, int, int, int> visit)
    {
        for (int first = 0, end; first < columns.Length; first = end)
        {
            end = RunEnd(columns, first);
            for (var i = first; i < columns.Length; i++)
            {
                visit(i, first, Math.Min(end, i + 1), RowOrigin(owners[columns[first]], columns[i]));
            }
        }
    }

    private int RunEnd(int[] columns, int first)
    {
        int end = first, limit = firsts[owners[columns[first]] + 1];
        while (end < columns.Length && columns[end] < limit)
        {
            end++;
        }

        return end;
    }

    private int RowOrigin(int s, int row)
    {
        if (row < firsts[s + 1])
        {
            return corners[s] + ((row - firsts[s]) * Width(s)) - firsts[s];
        }

        var index = Find(rows[s], row);
        return index >= 0
            ? panels[s] + (index * Width(s)) - firsts[s]
            : throw new ArgumentException("The entry is outside the pattern.", nameof(row));
    }

    // A panel's rows are its nodes' later neighbours, and what is left of the panels whose first row is its column.
    private (int[][] Rows, Update[][] Updates) Fill(Graph graph)
    {
        var below = new int[Count][];
        var sources = new List<Update>?[Count];
        var union = new Graph.Union(Order);
        for (var s = 0; s < Count; s++)
        {
            foreach (var node in Supernodes[s])
            {
                foreach (var other in graph[node])
                {
                    for (var k = 0; k < NodeSizes[other] && NodeColumns[other] >= firsts[s + 1]; k++)
                    {
                        union.Add([NodeColumns[other] + k]);
                    }
                }
            }

            foreach (var child in sources[s] ?? [])
            {
                union.Add(child.Start == 0 ? below[child.Source].AsSpan(child.End) : []);
            }

            below[s] = union.Close().ToArray();
            Array.Sort(below[s]);
            for (int start = 0, end; start < below[s].Length; start = end)
            {
                end = RunEnd(below[s], start);
                (sources[owners[below[s][start]]] ??= []).Add(new Update(s, start, end));
            }
        }

        return (below, Array.ConvertAll(sources, list => list?.ToArray() ?? []));
    }

    /// <summary>
    /// The rows of one supernode's panel, from <c>Start</c> up to <c>End</c>, that are another's columns.
    /// </summary>
    internal readonly record struct Update(int Source, int Start, int End);
}
