using System.Runtime.CompilerServices;
using Microsoft.FSharp.Core;
using Microsoft.FSharp.Reflection;

namespace MixedModels.Files;

/// <summary>Looks inside the values of an F# union.</summary>
internal sealed class FSharpUnions
{
    private static readonly ConditionalWeakTable<Type, FSharpUnions?> Known = [];

    private readonly UnionCaseInfo[] _cases;
    private readonly FSharpFunc<object, int> _tag;
    private readonly FSharpFunc<object, object?[]>[] _fields;

    private FSharpUnions(Type type)
    {
        _cases = FSharpType.GetUnionCases(type, null);
        _tag = FSharpValue.PreComputeUnionTagReader(type, null);
        _fields = Array.ConvertAll(_cases, each => FSharpValue.PreComputeUnionReader(each, null));
        IsEnumeration = Array.TrueForAll(_cases, each => each.GetFields().Length == 0);
        IsWrapper = _cases is [{ Name: "None" or "ValueNone" }, { Name: "Some" or "ValueSome" }] or [_]
            && _cases[^1].GetFields().Length == 1;
    }

    /// <summary>Whether no case has fields, so that the cases are levels in their order.</summary>
    public bool IsEnumeration { get; }

    /// <summary>Whether it is an option, or has one case around one value.</summary>
    public bool IsWrapper { get; }

    /// <summary>Null for any other type.</summary>
    public static FSharpUnions? Of(Type type) =>
        Known.GetValue(type, each => FSharpType.IsUnion(each, null) ? new FSharpUnions(each) : null);

    public (string Name, int Tag, object?[] Fields) Read(object value)
    {
        var tag = _tag.Invoke(value);
        return (_cases[tag].Name, tag, _fields[tag].Invoke(value));
    }
}
