using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MixedModels.Kernels;

/// <summary>
/// An order of elimination that keeps fill low, by taking first the nodes with the fewest neighbours.
/// </summary>
/// <remarks>
/// A large graph loses whole sets of unrelated nodes, a round at a time. Under crossed factors the first rounds take
/// the factor with the most levels. What is left is small and fairly dense, which suits a matrix of bits.
/// </remarks>
internal static class MinimumDegree
{
    private const int PreferBits = 6_000;
    private const int MostBits = 32_768;
    private const double MostEdges = 4e8;

    public static int[] Order(Graph graph)
    {
        var order = new List<int>(graph.Count);
        var names = Enumerable.Range(0, graph.Count).ToArray();
        while (graph.Count > PreferBits)
        {
            var byDegree = ByDegree(graph);
            var (taken, edges) = Choose(graph, byDegree);
            if (taken.Count * (graph.Count > MostBits ? 2000L : 50L) < graph.Count)
            {
                break;
            }

            var numbers = new int[graph.Count];
            foreach (var node in taken)
            {
                order.Add(names[node]);
                numbers[node] = -1;
            }

            var kept = Array.FindAll(byDegree, node => numbers[node] == 0);
            names = Array.ConvertAll(kept, node => names[node]);
            if (Math.Min(edges, (double)kept.Length * kept.Length) > MostEdges)
            {
                return [.. order, .. names];
            }

            graph = Eliminate(graph, kept, numbers);
        }

        var rest = graph.Count <= MostBits ? ByBits(graph) : ByDegree(graph);
        return [.. order, .. Array.ConvertAll(rest, node => names[node])];
    }

    private static int[] ByDegree(Graph graph)
    {
        var keys = new long[graph.Count];
        for (var node = 0; node < keys.Length; node++)
        {
            keys[node] = ((long)graph[node].Length << 32) + node;
        }

        Array.Sort(keys);
        return Array.ConvertAll(keys, key => (int)key);
    }

    /// <summary>
    /// Nodes of low degree, of which no two are neighbours unless they have all their neighbours in common; and a bound
    /// on the edges that eliminating them leaves.
    /// </summary>
    private static (List<int> Taken, double Edges) Choose(Graph graph, int[] byDegree)
    {
        var limit = 2 * graph[byDegree[graph.Count / 2]].Length;
        var taken = new List<int>();
        var edges = (double)graph.Size;
        var reachedBy = new int[graph.Count];
        foreach (var node in byDegree)
        {
            var neighbours = graph[node];
            if (reachedBy[node] != 0 || neighbours.Length > limit)
            {
                continue;
            }

            edges += (double)neighbours.Length * neighbours.Length;
            foreach (var other in neighbours)
            {
                reachedBy[other] = node + 1;
            }

            foreach (var other in neighbours)
            {
                if (graph[other].Length == neighbours.Length && AllEqual(graph[other], reachedBy, node + 1))
                {
                    taken.Add(other);
                }
            }
        }

        return (taken, edges);
    }

    private static bool AllEqual(ReadOnlySpan<int> nodes, int[] marks, int mark)
    {
        foreach (var node in nodes)
        {
            if (marks[node] != mark)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The graph on the nodes kept, with the neighbours of each other node (numbered -1) made a clique.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Graph Eliminate(Graph graph, int[] kept, int[] numbers)
    {
        for (var node = 0; node < kept.Length; node++)
        {
            numbers[kept[node]] = node;
        }

        return Graph.Build(kept.Length, (node, union) =>
        {
            union.Add(graph[kept[node]], numbers, 0);
            foreach (var other in graph[kept[node]])
            {
                if (numbers[other] < 0)
                {
                    union.Add(graph[other], numbers, 0);
                }
            }
        });
    }

    // Each sweep takes the nodes whose degree is near the least. Degrees are lower bounds until a node is a candidate.
    private static int[] ByBits(Graph graph)
    {
        var words = (graph.Count + 127) / 128 * 2;
        var bits = new ulong[graph.Count * words];
        var degrees = new int[graph.Count];
        for (var node = 0; node < graph.Count; node++)
        {
            degrees[node] = graph[node].Length;
            foreach (var other in graph[node])
            {
                bits[(node * words) + (other / 64)] |= 1UL << other;
            }
        }

        var order = new List<int>(graph.Count);
        var left = Enumerable.Range(0, graph.Count).ToList();
        for (var limit = 0; left.Count > 0 && limit < 0.9 * left.Count; limit += 1 + (limit / 40))
        {
            left.RemoveAll(node =>
            {
                degrees[node] = degrees[node] <= limit ? Count(bits.AsSpan(node * words, words)) : degrees[node];
                var isTaken = degrees[node] <= limit;
                if (isTaken)
                {
                    order.Add(node);
                    Eliminate(bits, words, degrees, node);
                }

                return isTaken;
            });
        }

        return [.. order, .. left];
    }

    private static int Count(ReadOnlySpan<ulong> row)
    {
        var count = 0;
        foreach (var word in row)
        {
            count += BitOperations.PopCount(word);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Eliminate(ulong[] bits, int words, int[] degrees, int node)
    {
        var clique = bits.AsSpan(node * words, words);
        clique[node / 64] &= ~(1UL << node);
        int first = Math.Max(0, clique.IndexOfAnyExcept(0UL)), end = clique.LastIndexOfAnyExcept(0UL) + 1;
        var pairs = MemoryMarshal.Cast<ulong, Vector128<ulong>>(clique)[(first / 2)..((end + 1) / 2)];
        for (var word = first; word < end; word++)
        {
            for (var rest = clique[word]; rest != 0; rest &= rest - 1)
            {
                var other = (word * 64) + BitOperations.TrailingZeroCount(rest);
                var row = bits.AsSpan(other * words, words);
                var target = MemoryMarshal.Cast<ulong, Vector128<ulong>>(row).Slice(first / 2, pairs.Length);
                for (var k = 0; k < pairs.Length; k++)
                {
                    target[k] |= pairs[k];
                }

                row[node / 64] &= ~(1UL << node);
                degrees[other] = Math.Max(degrees[other], degrees[node]) - 1;
            }
        }
    }
}
