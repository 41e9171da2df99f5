package com.example.interop.peer;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;

/**
 * Reads one command a line, {"id", "command", ...}, and answers each with {"id", "result"} or
 * {"id", "error"}. Commands run side by side. The process ends when its input closes.
 */
final class Peer {
  interface Command {
    Object run(JsonObject request) throws Exception;
  }

  private final Map<String, Command> commands = new HashMap<>();
  private final PrintStream replies = new PrintStream(System.out, true, StandardCharsets.UTF_8);

  Peer(Stack stack) {
    commands.put("version", request -> stack.version());
    commands.put("describe", request -> Description.of(Samples.named(request)));
    commands.put("methods", request -> methodNames(service(request)));
    Journal journal = new Journal();
    Map<Class<?>, Object> services = new HashMap<>();
    Map<String, Consumer.Check> checks = new HashMap<>();
    for (Extension extension : ServiceLoader.load(Extension.class)) {
      services.putAll(extension.services(journal));
      checks.putAll(extension.checks(journal));
      commands.putAll(extension.commands());
    }
    commands.putAll(stack.commands(journal));
    commands.putAll(new Provider(stack, journal, services).commands());
    commands.putAll(new Consumer(stack, checks).commands());
  }

  void serve() throws IOException {
    System.setOut(System.err);
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      JsonObject request = JsonParser.parseString(line).getAsJsonObject();
      // A thread of its own, because Dubbo keeps attachments in thread-locals.
      new Thread(() -> replies.println(answer(request))).start();
    }
    // Dubbo's shutdown hook would wait ten seconds for consumers to leave.
    Runtime.getRuntime().halt(0);
  }

  private JsonObject answer(JsonObject request) {
    JsonObject reply = new JsonObject();
    reply.add("id", request.get("id"));
    try {
      String name = Json.text(request, "command");
      if (!commands.containsKey(name)) throw new IllegalArgumentException("No command " + name);
      reply.add("result", Json.GSON.toJsonTree(commands.get(name).run(request)));
    } catch (Throwable e) {
      StringWriter stack = new StringWriter();
      e.printStackTrace(new PrintWriter(stack));
      reply.addProperty("error", stack.toString());
    }
    return reply;
  }

  private static List<String> methodNames(Class<?> service) {
    return Arrays.stream(service.getMethods()).map(Method::getName).sorted().toList();
  }

  /** An interface of the api module, by its simple name, or any other by its full one. */
  static Class<?> service(JsonObject request) throws ClassNotFoundException {
    String name = Json.text(request, "service");
    return Class.forName(name.contains(".") ? name : "com.example.interop.api." + name);
  }
}
