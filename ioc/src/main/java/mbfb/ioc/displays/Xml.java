package mbfb.ioc.displays;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** An XML element that is being built. It holds either text or other elements. */
final class Xml {
  private final String name;
  private String text;
  private final Map<String, String> attributes = new LinkedHashMap<>();
  private final List<Xml> children = new ArrayList<>();

  Xml(String name) {
    this(name, "");
  }

  private Xml(String name, String text) {
    this.name = name;
    this.text = text;
  }

  @CanIgnoreReturnValue
  Xml attribute(String key, Object value) {
    attributes.put(key, value.toString());
    return this;
  }

  /** Adds a child that holds {@code value}: an element, or else anything as text. */
  @CanIgnoreReturnValue
  Xml with(String child, Object value) {
    return add(
        value instanceof Xml inner ? new Xml(child).add(inner) : new Xml(child, value.toString()));
  }

  @CanIgnoreReturnValue
  Xml add(Xml child) {
    children.add(child);
    return this;
  }

  /** Changes the text of this element and of all below it whose name is one of {@code tags}. */
  void replaceTexts(Set<String> tags, UnaryOperator<String> change) {
    if (tags.contains(name)) {
      text = change.apply(text);
    }
    children.forEach(child -> child.replaceTexts(tags, change));
  }

  /** The text of a document with this as its root. */
  String toDocument(String comment) {
    StringWriter document = new StringWriter();
    try {
      XMLStreamWriter out = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(document);
      out.writeStartDocument("UTF-8", "1.0");
      out.writeCharacters("\n");
      out.writeComment(" " + comment + " ");
      write(out, "\n");
      out.close();
    } catch (XMLStreamException e) {
      throw new IllegalStateException("writing to memory cannot fail", e);
    }
    return document + "\n";
  }

  private void write(XMLStreamWriter out, String indent) throws XMLStreamException {
    out.writeCharacters(indent);
    out.writeStartElement(name);
    for (Map.Entry<String, String> attribute : attributes.entrySet()) {
      out.writeAttribute(attribute.getKey(), attribute.getValue());
    }
    for (Xml child : children) {
      child.write(out, indent + "  ");
    }
    out.writeCharacters(children.isEmpty() ? text : indent);
    out.writeEndElement();
  }
}
