using System.Runtime.InteropServices;

namespace MixedModels.Kernels;

/// <summary>Lists of nodes, laid end to end: the cliques of a graph, or each node's neighbours.</summary>
internal sealed class Graph(int[] starts, int[] members)
{
    public int Count => starts.Length - 1;

    public int Size => starts[^1];

    public ReadOnlySpan<int> this[int list] => members.AsSpan(starts[list], starts[list + 1] - starts[list]);

    /// <summary>The graph whose edges join the members of each clique. Every node is its own neighbour.</summary>
    public static Graph OfCliques(int nodes, Graph cliques)
    {
        var holders = cliques.Transpose(nodes);
        return Build(nodes, (node, union) =>
        {
            union.Add([node]);
            var previous = -1;
            foreach (var clique in holders[node])
            {
                union.Add(clique == previous ? [] : cliques[clique]);
                previous = clique;
            }
        });
    }

    /// <summary>Makes each list from a union of nodes below <paramref name="count"/>.</summary>
    public static Graph Build(int count, Action<int, Union> fill)
    {
        var starts = new int[count + 1];
        var union = new Union(count);
        for (var list = 0; list < count; list++)
        {
            fill(list, union);
            starts[list + 1] = union.Close().Length + starts[list];
        }

        return new(starts, union.ToArray());
    }

    /// <summary>For each node, the lists that hold it, ascending.</summary>
    public Graph Transpose(int nodes)
    {
        var firsts = new int[nodes + 1];
        foreach (var node in members.AsSpan(0, Size))
        {
            firsts[node + 1]++;
        }

        for (var node = 0; node < nodes; node++)
        {
            firsts[node + 1] += firsts[node];
        }

        var next = firsts[..nodes];
        var lists = new int[Size];
        for (var list = 0; list < Count; list++)
        {
            foreach (var node in this[list])
            {
                lists[next[node]++] = list;
            }
        }

        return new(firsts, lists);
    }

    /// <summary>Gathers one list after another, each without repeats.</summary>
    internal sealed class Union(int nodes)
    {
        private readonly int[] lastSeen = new int[nodes];
        private readonly List<int> members = [];
        private int list = 1;
        private int start;

        public void Add(ReadOnlySpan<int> candidates)
        {
            foreach (var node in candidates)
            {
                if (lastSeen[node] != list)
                {
                    lastSeen[node] = list;
                    members.Add(node);
                }
            }
        }

        /// <summary>Adds nodes under new numbers, leaving out those whose number is below a floor.</summary>
        public void Add(ReadOnlySpan<int> candidates, int[] numbers, int floor)
        {
            foreach (var candidate in candidates)
            {
                var node = numbers[candidate];
                if (node >= floor && lastSeen[node] != list)
                {
                    lastSeen[node] = list;
                    members.Add(node);
                }
            }
        }

        /// <summary>Ends the present list, and returns it.</summary>
        public Span<int> Close()
        {
            var closed = CollectionsMarshal.AsSpan(members)[start..];
            (list, start) = (list + 1, members.Count);
            return closed;
        }

        public int[] ToArray() => [.. members];
    }
}
