// JSON to and from public fields, which is how Unity's JsonUtility maps it.
using System;
using System.Collections;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Reflection;
using System.Text.RegularExpressions;

static class Json {
  public static object Read(string text, Type type) {
    var tokens = Regex.Matches(text, @"""(?:[^""\\]|\\.)*""|[\[\]{}]|[^\s,:\[\]{}]+").Cast<Match>().Select(match => match.Value);
    return Read(new Queue<string>(tokens), type);
  }

  // A null type skips the value.
  static object Read(Queue<string> tokens, Type type) {
    string token = tokens.Dequeue();
    if (token == "[") {
      var items = new ArrayList();
      while (tokens.Peek() != "]") items.Add(Read(tokens, type?.GetElementType()));
      tokens.Dequeue();
      return type == null ? null : items.ToArray(type.GetElementType());
    }
    if (token == "{") {
      object made = type == null ? null : Activator.CreateInstance(type);
      while (tokens.Peek() != "}") {
        string key = tokens.Dequeue().Trim('"');
        FieldInfo field = type?.GetField(key);
        object value = Read(tokens, field?.FieldType);
        field?.SetValue(made, value);
      }
      tokens.Dequeue();
      return made;
    }
    if (type == null) return null;
    return token[0] == '"' ? Regex.Unescape(token.Substring(1, token.Length - 2)) : Convert.ChangeType(token, type, CultureInfo.InvariantCulture);
  }

  public static string Write(object value) {
    if (value == null) return "null";
    if (value is byte[]) return Write(Convert.ToBase64String((byte[])value));
    if (value is string || value is Enum) return $"\"{string.Concat(value.ToString().Select(letter => $"\\u{(int)letter:x4}"))}\"";
    if (value is bool) return value.ToString().ToLower();
    if (value is IConvertible) return Convert.ToDouble(value).ToString("R", CultureInfo.InvariantCulture);
    if (value is IEnumerable && !(value is IDictionary)) return $"[{string.Join(",", ((IEnumerable)value).Cast<object>().Select(Write))}]";
    var fields = value as Dictionary<string, object> ?? value.GetType().GetFields(BindingFlags.Public | BindingFlags.Instance)
      .ToDictionary(field => field.Name, field => field.GetValue(value));
    return "{" + string.Join(",", fields.Select(field => Write(field.Key) + ":" + Write(field.Value))) + "}";
  }
}
